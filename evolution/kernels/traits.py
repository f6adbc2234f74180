"""Which parts of a real shop an instance has. Prompts and features mention only those."""

from fjsp.instance import Instance

Traits = frozenset[str]
ALL_TRAITS = frozenset({"releases", "due_dates", "weights", "setups", "downtime", "lags", "graphs", "assemblies"})


def traits_of(instance: Instance) -> Traits:
    jobs, steps = instance.jobs, instance.operations
    has = {
        "releases": any(job.release for job in jobs),
        "due_dates": any(job.due is not None for job in jobs),
        "weights": any(job.weight != 1 for job in jobs),
        "setups": any(row.time for row in instance.setups),
        "downtime": any(instance.unavailable),
        "lags": any(step.lag for step in steps),
        "graphs": any(step.after is not None for step in steps),
        "assemblies": any(job.after for job in jobs),
    }
    return frozenset(trait for trait, held in has.items() if held)
