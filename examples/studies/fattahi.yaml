# The paper's plain GA against the whole method. LLM4EO uses the offline GP team unless you set llm.model.
base: ../paper.yaml
instances: [fattahi]
seeds: 10
variants:
  GA: {operators.designer: uniform}
  LLM4EO: {}
