# Does a role earn its calls? Needs OPENAI_API_KEY.
base: ../openai.yaml
instances: [brandimarte/mk10, dauzere/07a, dauzere/13a]
seeds: 5
variants:
  default: {}
  no-analyst: {roles.analyst.enabled: false}
  no-task-mutator: {roles.task_mutator.enabled: false}
  no-trials: {roles.evolver.tools: []}
  critic:
    roles.critic: {prompt: ../teams/critic.md, after: [evolver]}
    roles.reviser: {prompt: ../teams/reviser.md, after: [evolver, critic], output: operator}
  critic-loop:
    roles.critic: {prompt: ../teams/critic.md, after: [evolver], send_back: {to: evolver}}
  reflector:
    roles.reflector: {prompt: ../teams/reflector.md, after: [evolver], remember: true}
  rivals:
    roles.refiner: {prompt: ../teams/refiner.md, after: [analyst], output: operator}
  offline: {operators.designer: gp}
max_cost: 10
max_calls: 15000
