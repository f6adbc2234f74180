# The Evolver may measure five drafts on the shop before it answers, and the Designer three.
instance: ../shop.fjs
objective: auto
stop:
  seconds: 120
improvers: none
llm:
  model: gpt-4.1-mini
roles:
  designer: {tools: [try_operator], max_tool_calls: 3}
  evolver: {tools: [try_operator], max_tool_calls: 5}
