# Needs OPENAI_API_KEY in the environment.
instance: plant.json
objective: auto
llm:
  model: gpt-4.1-mini
  max_cost: 0.25  # US dollars; the agents stop there, and the search goes on
