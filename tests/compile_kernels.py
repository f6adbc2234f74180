"""Fill the kernel cache before the tests spread over processes, which would each compile the same kernels."""

from evolution.kernels.shop import flatten
from evolution.settings import Settings
from graph.runtime.warm_up import Needs, warm_up

if __name__ == "__main__":
    for has_extras in (False, True):
        for engine in ("anneal",) * has_extras + ("tabu", "critical_swap"):
            for factories in (1, 2):
                shop = flatten(Needs(engine, factories, has_extras, dispatches=True).instance)
                warm_up(Settings(local_search=engine, dispatches=True), shop, announce=lambda: None)
    warm_up(Settings(local_search="sweep"), flatten(Needs("sweep", 1, False, False).instance), announce=lambda: None)
    for engine in ("anneal", "critical_swap"):
        shop = flatten(Needs(engine, 1, True, dispatches=True, has_resources=True).instance)
        warm_up(Settings(local_search=engine, dispatches=True), shop, announce=lambda: None)
