# Two evolvers write at once: one looks for a new idea, and one refines the fittest operator.
# Both operators enter the pool, where the roulette judges them.
instance: ../shop.fjs
objective: auto
stop:
  seconds: 120
operators:
  pool: 4
llm:
  model: gpt-4.1-mini
roles:
  refiner:
    prompt: refiner.md
    after: [analyst]
    output: operator
