"""A program written for release 1. Every later release runs it unchanged, so never edit this folder.

Run it in a copy of this folder, with the address of an OpenAI-compatible server: python program.py URL
"""

import asyncio
import subprocess
import sys

import fjsp
import graph
import traces

try:
    fjsp.read_instance("missing.csv")
except fjsp.InputError as error:
    print("refused:", error)

small = fjsp.build_instance(
    jobs={"door": [{"saw": 3}, {"mill": 4, "lathe": 2.5}], "lid": [{"mill": 2}, {"saw": 1.5}]},
    machines=["saw", "mill", "lathe"],
    name="small",
)
assert isinstance(small, fjsp.Instance)
assert (small.name, list(small.machines), small.factories) == ("small", ["saw", "mill", "lathe"], 1)
assert [job.name for job in small.jobs] == ["door", "lid"]
assert [operation.name for operation in small.operations] == ["1", "2", "1", "2"]
assert (small.min_work, fjsp.lower_bound(instance=small)) == (9, 5.5)

quick = asyncio.run(graph.asolve(config={"instance": small, "out": "quick"}, overrides={"factories": 2}))
assert (quick.makespan, quick.lower_bound, quick.stop_reason) == (5.5, 5.5, "lower_bound")
assert {row.factory for row in quick.schedule.rows()} <= {1, 2}

result = graph.solve(config="config.yaml", overrides={"llm.base_url": sys.argv[1]})
assert isinstance(result, graph.Result) and isinstance(result.schedule, fjsp.Schedule)
assert (result.generations, result.stop_reason, result.designer) == (20, "generations", "llm")
assert min(result.seconds, result.operators_swapped, result.tokens, result.cost) > 0
for row in result.schedule.rows():
    print(row.job, row.operation, row.machine, row.start, row.end)

shop = fjsp.read_instance(path="shop.csv", format="table")
saved = fjsp.read_schedule(path=result.folder / "schedule.csv", instance=shop)
assert fjsp.check(schedule=saved) == []
assert (saved.makespan, saved.instance.name) == (result.makespan, "shop")
assert traces.read_events(run=result.folder)[-1]["result"]["makespan"] == result.makespan

for arguments in (
    ["graph.run", "--resume", "run", "--set", "stop.generations=22"],
    ["graph.run", "--replay", "run", "--set", "out=again"],
    ["fjsp", "check", "shop.csv", "again/schedule.csv", "--json"],
    ["traces", "run", "--role", "reporter", "--cycle", "1", "--json"],
):
    subprocess.run([sys.executable, "-m", *arguments], check=True)
