# The appendix's table at 200 generations. LLM4EO uses the offline GP team unless you set llm.model.
base: [../paper.yaml, {stop.generations: 200}]
instances: ["brandimarte/mk0?", "brandimarte/mk10"]
seeds: 10
variants:
  GA: {operators.designer: uniform}
  LLM4EO: {}
