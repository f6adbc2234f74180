import csv
import json
import signal
from pathlib import Path
from subprocess import DEVNULL

import pytest
from hypothesis import given
from hypothesis import strategies as st

import graph
from benchmarks.generate_plant import generate_plant
from benchmarks.generate_shop import generate_shop
from fjsp import InputError
from graph.studies.instance_list import with_held_out
from graph.studies.spec import load_study
from tests.graph.cycle.plants import PICKING, reply_with
from tests.model_server import http_error
from tests.runs import command, config_file, events, result_json, start, wait_until
from traces.cli import main as read_traces

OUT = Path("learnt")


def plants(**base):
    for seed, name in enumerate(("north", "south", "secret")):
        plant = generate_plant(100, families=3, seed=seed)
        for job in plant["jobs"]:
            job["due"] = (job["release"] + job["due"]) // 2
        Path(f"{name}.json").write_text(json.dumps(plant))
    base = {"objective": "tardiness", "stop.generations": 2, "search": {"population": 4, "moves": 200}} | base
    base["operators.tuning_seconds"] = 0.05
    study = {"base": base, "instances": ["north.json", "south.json", "secret.json"], "out": str(OUT), "workers": 1}
    return config_file(study, "study.yaml")


def pool_files():
    return {file.name: file.read_text() for file in (OUT / "operators").glob("*.py")}


def test_the_pool_is_written_scored_and_ready_for_a_run(capsys):
    status, out, _ = command("graph.learn", plants())
    result = result_json(OUT)
    assert status == 0 and "Held out: secret" in out and result["cycles"] == 2
    assert sorted(pool_files()) == sorted(f"{each['operator']}.py" for each in result["operators"])
    assert all("# Author: offline team (gp)" in text for text in pool_files().values())
    north, south, mean, secret, held_out = (float(row[2]) for row in [*csv.reader((OUT / "scores.csv").open())][1:])
    assert mean == result["best"]["score"] == pytest.approx((north + south) / 2, abs=0.02)
    assert secret == held_out == result["best"]["held_out_score"]
    assert mean <= min(each["score"] for each in events(OUT, "swap", cycle=0))
    assert not any("secret" in each["text"] for each in events(OUT, "prompt"))

    for flags in ([], ["--json"], ["--cycle", "1"], ["--operator", result["best"]["operator"]], ["--follow"]):
        assert read_traces([str(OUT), *flags]) == 0
    assert "held out" in capsys.readouterr().out and read_traces([str(OUT), "--html"]) == 2
    operators = {"initial": str(OUT / "operators"), "evolve": False}
    run = graph.solve(
        {"instance": "secret.json", "stop": {"generations": 1}, "objective": "auto", "operators": operators}
    )
    assert [each["author"] for each in events(run, "operator")] == ["offline team (gp)"] * 3


def test_it_goes_on_after_a_kill_and_an_interrupt_and_refuses_other_shops():
    study, endless = plants(), ("--set", "stop.generations=9999")
    for ending, kind in ((signal.SIGKILL, "run_started"), (signal.SIGINT, "resumed")):
        cycles = len(events(OUT, "cycle_finished")) if OUT.exists() else 0
        process = start("graph.learn", study, *endless, stdout=DEVNULL)
        wait_until(lambda cycles=cycles: len(events(OUT, "cycle_finished")) > cycles + 1)
        process.send_signal(ending)
        assert process.wait(90) in (-signal.SIGKILL, 130) and events(OUT, kind)
        # A kill in the middle of a swap leaves the retired operator's file too, which the next start removes.
        assert len(pool_files()) in ((3, 4) if ending == signal.SIGKILL else (3,))
    before = result_json(OUT)
    assert command("graph.learn", study, "--set", f"stop.generations={before['cycles'] + 1}")[0] == 0
    assert result_json(OUT)["cycles"] == before["cycles"] + 1
    assert result_json(OUT)["best"]["score"] <= before["best"]["score"]
    numbers = [each["cycle"] for each in events(OUT, "cycle_started")]
    assert numbers == list(range(len(numbers)))
    kept = pool_files()
    status, _, err = command("graph.learn", study, "--set", "held_out=north")
    assert status == 2 and "other shops" in err and pool_files() == kept


def test_a_model_learns_within_the_budget_which_a_second_start_does_not_renew(server):
    def script(request):
        number = request.number
        return reply_with(f"{PICKING.rstrip()} - 0.{number} * candidates.waited ** {number}\n")

    server.script = script
    study = plants(llm={"model": "scripted", "base_url": server.url}, **{"stop.generations": 50})
    for _ in range(2):
        assert command("graph.learn", study, "--set", "max_calls=6")[0] == 0
        assert (len(server.requests), result_json(OUT)["stop_reason"]) == (6, "agents_stopped")
    assert all("# Author: model-written (scripted)" in text for text in pool_files().values())
    prompt = next(request.prompt for request in server.requests if request.role == "evolver")
    assert "By shop: north" in prompt and "secret" not in prompt


def test_a_refused_key_ends_it_as_bad_config(server):
    server.script = lambda request: http_error(401)
    status, _, err = command("graph.learn", plants(llm={"model": "scripted", "base_url": server.url}))
    assert status == 2 and "is not set" in err


def test_steering_operators_are_scored_by_searches_alike_here_and_on_dask():
    distributed = pytest.importorskip("distributed")
    for jobs in (6, 7):
        Path(f"{jobs}.fjs").write_text(generate_shop(jobs, 5, 4))
    base = {"search": {"local_search": "critical_swap", "population": 8}, "stop.generations": 2, "operators.pool": 2}
    study = config_file({"base": base, "instances": "*.fjs", "trial_generations": 3, "seeds": 2, "workers": 1})
    assert command("graph.learn", study, "--set", f"out={OUT}")[0] == 0
    with distributed.LocalCluster(
        n_workers=1, processes=False, protocol="tcp", host="127.0.0.1", dashboard_address=None
    ) as cluster:
        assert command("graph.learn", study, "--set", "out=far", "--scheduler", cluster.scheduler_address)[0] == 0
    assert result_json("far")["operators"] == result_json(OUT)["operators"]

    best = result_json(OUT)["best"]
    run = {
        "instance": "6.fjs",
        "search": base["search"],
        "stop": {"generations": 3},
        "operators": {"designer": "uniform"},
    }
    own = {"operators.initial": str(OUT / "operators" / f"{best['operator']}.py")}
    ours, theirs = (sum(graph.solve(run | {"seed": seed}, each).makespan for seed in (0, 1)) for each in (own, {}))
    assert best["score"] == pytest.approx(100 * ours / theirs, abs=0.01)


@given(st.integers(1, 40))
def test_by_default_some_shops_are_held_out_but_never_most(count):
    instances = {f"shop{number}": f"/shop{number}.fjs" for number in range(count)}
    every, held_out = with_held_out(instances, None, Path(), "study")
    assert every == instances and bool(held_out) == (count > 1) and 2 * len(held_out) <= count


def test_held_out_takes_labels_and_further_files():
    study = Path(plants())
    Path("west.json").write_text(Path("north.json").read_text())
    loaded = load_study(study, [("held_out", ["south", "west.json"])], to_learn=True)
    assert (len(loaded.instances), loaded.held_out) == (4, {"south", "west"})
    with pytest.raises(InputError, match="leaves no instance"):
        load_study(study, [("held_out", "*.json")], to_learn=True)
