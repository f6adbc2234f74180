# The paper's setting. Its variants: GA is `designer: uniform`, LLM4OD is `pool: 1, evolve: false`,
# and LLM4OPD is `evolve: false`. Set llm.model to have a model write the operators.
instance: shop.fjs
objective: auto
stop:
  generations: 500
search:
  local_search: critical_swap
  population: 100
  crossover: 0.9
  mutation: 0.9
operators:
  features: paper
  pool: 3
  epsilon: 0.05
  swap: blocking
roles:
  evolver: {tools: []}
