# A critic reads the Evolver's draft, and a reviser rewrites it. Only the revision enters the pool.
instance: ../shop.fjs
objective: auto
stop:
  seconds: 120
llm:
  model: gpt-4.1-mini
roles:
  critic:
    prompt: critic.md
    after: [evolver]
  reviser:
    prompt: reviser.md
    after: [evolver, critic]
    output: operator
