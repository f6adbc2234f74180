"""A small plant, and scripted replies that hold rules."""

import json
from pathlib import Path

from benchmarks.generate_plant import generate_plant
from tests.model_server import operator_reply

PICKING = """def dispatch_priority(candidates):
    slack = np.maximum(candidates.time_to_due - 2.0 * candidates.work_left, 0)
    return np.log(candidates.weight / candidates.duration) - slack / 3.0 - 3.0 * (candidates.setup + candidates.idle)
"""


def reply_with(function):
    return operator_reply(f"import numpy as np\n{function}", "A scripted rule.")


def on_plant(config, generations=2, operations=120, families=3, everything=False):
    plant = generate_plant(operations, families=families, everything=everything)
    for job in plant["jobs"]:  # so tight that no rule keeps every date
        job["due"] = (job["release"] + job["due"]) // 2
    Path("plant.json").write_text(json.dumps(plant))
    return config | {
        "instance": "plant.json",
        "objective": "tardiness",
        "stop": {"generations": generations},
        "search": {"population": 4, "moves": 500},
    }
