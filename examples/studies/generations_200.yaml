# The appendix's table at 200 generations. LLM4EO uses the offline GP team unless you set llm.model.
base: ../paper.yaml
instances: ["brandimarte/mk0?", "brandimarte/mk10"]
seeds: 10
variants:
  GA: {stop.generations: 200, operators.designer: uniform}
  LLM4EO: {stop.generations: 200}
