"""The search. It is synchronous and knows nothing of agents or processes. Use it through `graph.solve`."""

__all__: list[str] = []
