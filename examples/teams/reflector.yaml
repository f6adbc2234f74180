# A reflector keeps notes on what has worked. Every later prompt for an operator gets them, also after a resume.
instance: ../shop.fjs
objective: auto
stop:
  seconds: 120
improvers: none
llm:
  model: gpt-4.1-mini
roles:
  reflector:
    prompt: reflector.md
    after: [evolver]
    remember: true
