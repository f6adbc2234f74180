"""Choose the offline team's first rules: our own where they suit the objective, and then the textbook's."""

from collections.abc import Collection, Sequence

from evolution.rules.textbook import TEXTBOOK, StockRule

_THOUGHT = "Finish heavy jobs with little left to do, unless they have time, and spare the bottlenecks."
_JOB = "log(weight) - 1.0 * log(cost_left + 1.0) - 0.2 * maximum(time_to_due - 2.0 * work_left, 0)"
_PICKING = f"{_JOB} - 3.0 * idle - 3.0 * surcharge"
_ROUTING = "-2.0 * price * duration - 0.2 * (wait + backlog)"
# By the textbook rule whose objectives they share.
_OWN = {
    "atc": StockRule(_THOUGHT, _PICKING, _ROUTING),
    "atcs": StockRule(_THOUGHT, f"{_PICKING} - 2.0 * setup", f"{_ROUTING} - 0.3 * setup"),
}
# People work shifts, so a job needs several times its work to get through, and all of a scarce person's time counts.
_FOR_RESOURCES = StockRule(
    "Finish heavy jobs that need little of scarce people, unless they have time, and waste none of those people's.",
    "log(weight) - 1.1 * log(cost_left + 0.3 * work_left + 0.5)"
    " - 1.2 * log(1 + maximum(time_to_due - 3.0 * work_left, 0) / (1.0 + 3.0 * work_left))"
    " - 12.0 * surcharge - (0.3 + price + resource_price) * (8.0 * idle + 0.7 * setup)",
    "-2.0 * (price + resource_price) * duration - 0.2 * (wait + backlog)",
)


def first_rules(textbook: Sequence[str], traits: Collection[str] = ()) -> list[StockRule]:
    """List the rules of the first pool. `textbook` names those that suit the objective, the likeliest first."""
    own = [_OWN[name] for name in textbook[:1] if name in _OWN]
    if own and "resources" in traits:
        own.insert(0, _FOR_RESOURCES)
    return own + [TEXTBOOK[name] for name in textbook]
