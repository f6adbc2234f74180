"""Small random shops with people and tools, and two slow methods on their JSON that share nothing with the product."""

from collections import Counter
from dataclasses import replace
from itertools import count, product

from hypothesis import assume
from hypothesis import strategies as st

import fjsp
from fjsp.formats.json.json_format import as_object
from tests.enumeration import setup_between
from tests.evolution.kernels.slow_timing import SlowTiming, is_working
from tests.rich_shops import rich_shops

HOURS = [
    {},
    {},
    {"unavailable": [[3, 8]]},
    {"unavailable": [[10, 14]], "repeats": 14},
    {"unavailable": [[0, 2]], "repeats": 12},
]


@st.composite
def staffed_shops(draw, least_setup=0, **size):
    instance = draw(rich_shops(**size))
    data, names = as_object(instance), ["ann", "bob", "die"]
    data["resources"] = [
        {"name": name, "count": draw(st.sampled_from([1, 1, 2]))} | draw(st.sampled_from(HOURS)) for name in names
    ]
    some = st.lists(st.sampled_from(names), min_size=1, max_size=2, unique=True)
    for job in data["jobs"]:
        for step in job["operations"]:
            step["setup"] = min(draw(st.integers(least_setup, 2)), *step["times"].values())
            step["needs"] = [
                {"any": draw(some), "during": draw(st.sampled_from([None, "setup"]))}
                for _ in range(draw(st.integers(0, 2)))
            ]
            if draw(st.sampled_from([False, False, True])):
                machine, time = next(iter(step["times"].items()))
                step["times"][machine] = {name: time + extra for extra, name in enumerate(draw(some))}
    try:
        return replace(fjsp.build_instance(data), factories=instance.factories)
    except fjsp.InputError:  # nobody can do it
        assume(False)


def ways(step):
    """Each machine, duration, those held to the end, and those held for the setup."""
    for machine, shortest in step.options:
        timed = [((who,), time) for at, who, time in step.resource_times if at == machine] or [((), shortest)]
        for (first, duration), chosen in product(timed, product(*(need.any_of for need in step.needs))):
            brief = tuple(who for who, need in zip(chosen, step.needs, strict=True) if need.is_for_setup)
            held = tuple(who for who, need in zip(chosen, step.needs, strict=True) if not need.is_for_setup)
            yield machine, duration, first + held, brief


def works(shop, machine, resources, tick):
    return all(
        is_working(each, tick)
        for each in (shop.availability(machine), *(shop.resources[r].availability for r in resources))
    )


def run_ticks(shop, step, way, since, start, changeover):
    """The end, and each (resource, tick) that it holds; or None if it cannot start then."""
    machine, duration, held, brief = way
    setup, tick, set_up = min(dict(step.setups).get(machine, 0), duration), start, start
    if not works(shop, machine, held + brief if setup else held, start):
        return None
    if sum(works(shop, machine, held + brief, each) for each in range(since, start)) < changeover:
        return None
    for done in range(duration):
        while not works(shop, machine, held + brief if done < setup else held, tick):
            tick += 1
        tick += 1
        set_up = tick if done < setup else set_up
    if not step.pauses and tick > start + duration:
        return None
    return tick, [*product(held, range(since, tick)), *product(brief, range(since, set_up))]


def is_feasible(schedule):
    """For one factory, no past, and no operation of length 0."""
    shop, slow, placements = schedule.instance, SlowTiming(schedule.instance), sorted(schedule.placements)
    slow.placed, choices, last = dict(enumerate(placements)), [], {}
    for at, placed in sorted(slow.placed.items(), key=lambda each: each[1].start):
        step, (resources, since) = shop.operations[at], schedule.assignment(placed)
        free, family = last.get(placed.machine, (0, None))
        if not (free <= since <= placed.start and placed.start >= slow.ready(at)):
            return False
        changeover = setup_between(shop, placed.machine, family, step.family)
        own = [way for way in ways(step) if way[0] == placed.machine and sorted(way[2] + way[3]) == sorted(resources)]
        runs = (run_ticks(shop, step, way, since, placed.start, changeover) for way in own)
        choices.append([run[1] for run in runs if run and run[0] == placed.end])
        last[placed.machine] = placed.end, step.family
    return any(fits(shop, Counter(each for held in chosen for each in held)) for chosen in product(*choices))


def fits(shop, in_use):
    return all(units <= shop.resources[resource].units for (resource, _), units in in_use.items())


def least_makespan(shop):
    """Try every order and every way, each operation at the first tick that is left for it."""
    lags, steps = SlowTiming(shop).lags, shop.operations
    releases = [job.release for job in shop.jobs for _ in job.operations]

    def extend(ends, last, in_use, best):
        if len(ends) == len(steps) or max(ends.values(), default=0) >= best:
            return min(best, max(ends.values()))
        for at in (at for at in range(len(steps)) if at not in ends and lags[at].keys() <= ends.keys()):
            ready = max([releases[at], *(ends[other] + lag for other, lag in lags[at].items())])
            for way in ways(steps[at]):
                free, family = last.get(way[0], (0, None))
                changeover = setup_between(shop, way[0], family, steps[at].family)
                for start in range(max(ready, free), best):
                    usable = [t for t in range(free, start) if changeover and works(shop, way[0], way[2] + way[3], t)]
                    since = usable[-changeover] if len(usable) >= changeover > 0 else start
                    run = run_ticks(shop, steps[at], way, since, start, changeover)
                    if run and fits(shop, more := in_use + Counter(run[1])):
                        best = extend(ends | {at: run[0]}, last | {way[0]: (run[0], steps[at].family)}, more, best)
                        break
        return best

    return next(found for limit in count(40, 80) if (found := extend({}, {}, Counter(), limit)) < limit)
