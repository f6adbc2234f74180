# Two models each write a draft, and a judge names the one that enters the pool.
instance: ../shop.fjs
objective: auto
stop:
  seconds: 120
improvers: none
llm:
  model: gpt-4.1-mini
roles:
  refiner: {prompt: refiner.md, after: [analyst], output: operator, model: gpt-4.1}
  judge:
    prompt: "Which of these operators is likelier to lower the {{ objective }} of a flexible job shop, and why?"
    after: [evolver, refiner]
    output: choice
