# The appendix's distributed problem. LLM4EO uses the offline GP team unless you set llm.model.
base: [../paper.yaml, {factories: 2}]
instances: ["hurink/rdata/la0?", "hurink/rdata/la1?", "hurink/rdata/la20"]
seeds: 10
variants:
  GA: {operators.designer: uniform}
  LLM4EO: {}
