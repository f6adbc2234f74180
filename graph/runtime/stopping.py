"""Turn the config's `stop` keys, which are in the user's units, into the search's stop rules."""

from collections.abc import Callable
from decimal import Decimal

from evolution.stop_rules import CostTarget, GenerationLimit, MakespanTarget, ProvenBest, StopRule, TimeLimit
from graph.config.run_inputs import RunInputs


def stop_rules_for(inputs: RunInputs, lower_bound: Callable[[], int], clock: Callable[[], float]) -> list[StopRule]:
    """If several rules are met at once, the first in this list names the reason."""
    stop, shop = inputs.config.stop, inputs.shop
    makespan_weight = shop.extras.objective.makespan if shop.extras else 1
    rules: list[StopRule] = [ProvenBest(lower_bound, makespan_weight)]
    if all(step.is_fixed for step in inputs.instance.operations):
        rules.insert(0, GenerationLimit(0, reason="nothing_left"))
    if stop.objective is not None:
        rules.append(CostTarget(int(Decimal(str(stop.objective)) * int(shop.costs_per_unit))))
    if stop.makespan is not None:
        target = int(Decimal(str(stop.makespan)).scaleb(inputs.instance.decimals))
        rules.append(MakespanTarget(target if target >= shop.fixed_makespan else -1))
    if stop.generations is not None:
        rules.append(GenerationLimit(stop.generations))
    if stop.seconds is not None:
        rules.append(TimeLimit(stop.seconds, clock))
    return rules
