# The appendix's distributed problem. LLM4EO uses the offline GP team unless you set llm.model.
base: ../paper.yaml
instances: ["hurink/rdata/la0?", "hurink/rdata/la1?", "hurink/rdata/la20"]
seeds: 10
variants:
  GA: {factories: 2, operators.designer: uniform}
  LLM4EO: {factories: 2}
