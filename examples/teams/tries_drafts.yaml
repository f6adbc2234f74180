# The Evolver may measure three drafts on the shop before it answers.
instance: ../shop.fjs
objective: auto
stop:
  seconds: 120
improvers: none
llm:
  model: gpt-4.1-mini
roles:
  evolver:
    tools: [try_operator]
    max_tool_calls: 3
