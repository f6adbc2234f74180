"""The team that runs without a model: classical heuristics, then GP or GEP."""
