# The paper's ablation on Hurink vdata. The variants keep the paper's names. They use the offline GP team
# unless you add: --set llm.model=gpt-4.1-mini
base: ../paper.yaml
instances: [hurink/vdata]
seeds: 10
variants:
  GA: {operators.designer: uniform}
  LLM4OD: {operators.pool: 1, operators.evolve: false}
  LLM4OPD: {operators.evolve: false}
  LLM4EO: {}
