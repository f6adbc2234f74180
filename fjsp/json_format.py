"""The JSON form of an instance, which a run folder keeps."""

import json

from fjsp.instance import Instance, Operation
from fjsp.times import to_number


def format_json(instance: Instance) -> str:
    def times(operation: Operation) -> dict[str, float]:
        return {instance.machines[m]: to_number(ticks, instance.decimals) for m, ticks in operation.options}

    jobs = [
        {"name": job.name, "operations": [{"name": op.name, "times": times(op)} for op in job.operations]}
        for job in instance.jobs
    ]
    return json.dumps({"name": instance.name, "machines": instance.machines, "jobs": jobs}) + "\n"
