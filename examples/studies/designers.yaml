# GP against GEP against a model, on Fattahi. As in the paper, GP and GEP start from SPT alone.
# To leave the model out: --set skip=LLM
base: ../paper.yaml
instances: [fattahi]
seeds: 10
variants:
  GP: {operators.designer: gp, operators.initial: [spt], roles.designer.enabled: false}
  GEP: {operators.designer: gep, operators.initial: [spt], roles.designer.enabled: false}
  LLM: {llm.model: gpt-4.1-mini}
max_cost: 15
max_calls: 20000
