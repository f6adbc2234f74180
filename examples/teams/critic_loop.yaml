# A critic sends the Evolver's draft back until it approves, twice at most. Then the last version enters the pool.
instance: ../shop.fjs
objective: auto
stop:
  seconds: 120
improvers: none
llm:
  model: gpt-4.1-mini
roles:
  critic:
    prompt: critic.md
    after: [evolver]
    send_back: {to: evolver, unless: APPROVE, times: 2}
