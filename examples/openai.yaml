# Needs OPENAI_API_KEY in the environment.
instance: shop.fjs
objective: auto
stop:
  seconds: 120
llm:
  model: gpt-4.1-mini
  max_cost: 0.25  # US dollars; the agents stop there, and the search goes on
