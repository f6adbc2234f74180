import contextlib
import csv
import json
import os
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import psutil
import pytest
from scipy import stats

import graph
from fjsp import InputError
from graph.studies.core_lease import leased_cores
from graph.studies.spec import load_study
from graph.studies.statistics import paired_test
from graph.studies.tasks import plan_tasks
from tests.browser import CHROMIUM, opened
from tests.runs import command, config_file, start, wait_until
from tests.shops import ROOT, SHOP

ODD = "=A|b_%<i>"


@pytest.fixture
def study(config):
    variants = {"GA": {"operators.designer": "uniform"}, ODD: {}}
    return {"base": config_file(config), "instances": [str(SHOP)], "seeds": 3, "variants": variants, "out": "study"}


def rows(name="runs.csv"):
    return list(csv.DictReader(Path("study", name).read_text("utf-8-sig").splitlines()))


def finished():
    return {path: path.stat().st_mtime_ns for path in Path("study").glob("runs/*/*/*/study.json")}


def test_a_study_writes_its_tables_and_page_and_repeats_only_what_changed(study, config):
    assert command("graph.study", config_file(study, "study.yaml"))[0] == 0
    runs, first = rows(), finished()
    assert list(runs[0])[:5] == ["variant", "instance", "seed", "makespan", "seconds"]
    assert [(run["variant"], run["seed"]) for run in runs] == [(v, s) for s in "012" for v in ("GA", f"'{ODD}")]
    assert int(runs[-1]["makespan"]) == graph.solve(config, {"seed": 2}).makespan
    makespans = [int(run["makespan"]) for run in runs if run["variant"] == "GA"]
    assert [float(rows("summary.csv")[0][name]) for name in ("best", "mean")] == pytest.approx(
        [min(makespans), sum(makespans) / 3]
    )
    assert r"=A\|b\_%\<i\>" in Path("study/summary.md").read_text()
    assert r"=A\textbar{}b\_\%\textless{}i" in Path("study/summary.tex").read_text()
    if CHROMIUM:
        with opened(Path("study/report.html")) as (page, problems):
            assert page.locator("#convergence .legendtext").all_text_contents() == ["GA", ODD]
            with page.expect_download() as download:
                page.click("[data-export=boxes]")
            assert Path(download.value.path()).read_text().startswith("<svg")
            page.locator("a", has_text="report").first.click()
            page.wait_for_selector("#gantt .bars .point")
            assert problems == []

    study["variants"][ODD] = {"operators.pool": 2}
    assert "of which 3 are done" in command("graph.study", config_file(study, "study.yaml"))[1]
    assert len(finished()) == 9 and first.items() <= finished().items()


def test_an_interrupted_study_goes_on_and_a_killed_worker_spoils_one_run_only(study):
    file = config_file(study | {"seeds": 6}, "study.yaml")
    process = start("graph.study", file, "--set=stop.generations=60")
    wait_until(finished)
    next(each for each in psutil.Process(process.pid).children() if "spawn_main" in " ".join(each.cmdline())).kill()
    wait_until(lambda: len(finished()) >= 5)
    process.send_signal(signal.SIGINT)
    assert "Traceback" not in process.communicate()[1] and process.returncode == 130
    statuses = [run["status"] for run in rows()]
    assert statuses.count("failed") <= 1 and 4 <= statuses.count("done") < 12
    status, out, _ = command("graph.study", file, "--set=stop.generations=60")
    assert status == 0 and f"of which {statuses.count('done')} are done" in out and len(rows()) == 12


def test_a_failed_variant_is_reported_and_a_total_budget_holds(study, server):
    Path("bad.py").write_text("1 / 0")
    study["variants"] = {"GA": study["variants"]["GA"], "bad": {"operators.initial": ["bad.py"]}}
    study["variants"]["LLM"] = {"llm": {"model": "scripted", "base_url": server.url, "max_calls": 6}}
    status, out, _ = command("graph.study", config_file(study | {"max_calls": 14}, "study.yaml"))
    assert "at most 18 calls" in out.splitlines()[1] and status == 1 and len(server.requests) == 14
    statuses = {name: sorted(run["status"] for run in rows() if run["variant"] == name) for name in study["variants"]}
    assert statuses == {"GA": ["done"] * 3, "bad": ["failed"] * 3, "LLM": ["done", "done", "over budget"]}
    command("graph.study", "study.yaml")
    assert len(server.requests) == 14


def test_the_paired_test_matches_scipy_with_bonferroni():
    changes = [-1.0, -2.5, 0.5, -1.5, -2.0, -0.5]
    expected, alone, among = (
        stats.ttest_1samp(changes, 0),
        paired_test("b", "a", changes, 1),
        paired_test("b", "a", changes, 3),
    )
    assert (alone.p, among.p) == pytest.approx((expected.pvalue, 3 * expected.pvalue))
    assert (among.low, among.high) == pytest.approx(tuple(expected.confidence_interval(1 - 0.05 / 3)))
    assert (alone.verdict, among.verdict) == ("better", "within noise")
    assert [paired_test("b", "a", each, 1).verdict for each in ([0, 0, 0], [2, 2], [1])] == ["within noise"] * 2 + [
        "too few runs to say"
    ]


@pytest.mark.skipif(not hasattr(os, "sched_getaffinity"), reason="cores cannot be pinned here")
def test_timed_runs_never_share_a_core():
    cores = os.sched_getaffinity(0)

    def lease():
        with leased_cores(1) as own:
            return own, os.sched_getaffinity(0)

    with ThreadPoolExecutor(1) as thread:
        thread.submit(int).result()  # started before this thread is pinned
        with leased_cores(len(cores)):
            waiting = thread.submit(lease)
            with pytest.raises(TimeoutError):
                waiting.result(timeout=0.3)
        own, pinned = waiting.result()
    assert set(own) == pinned and len(own) == 1 and os.sched_getaffinity(0) == cores


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"seed": 3}, "did you mean seeds"),
        ({"seeds": 0}, "seeds should be a count"),
        ({"instances": ["none*.fjs"]}, "matches no file"),
        ({"variants": {"a": {"operators.pol": 1}}}, r"study.yaml, line \d+, variant a: unknown key operators.pol"),
        ({"variants": {"a": {"seed": 1}}}, "set by the study"),
        ({"variants": {"a": {"llm": {"model": "m", "headers": {"X-Key": "sk-canary"}}}}}, "VARIABLE"),
    ],
)
def test_a_bad_study_is_refused_before_any_run(study, change, message):
    with pytest.raises(InputError, match=message):
        plan_tasks(load_study(Path(config_file(study | change, "study.yaml"))), is_local=False)


@pytest.mark.parametrize("file", sorted((ROOT / "examples/studies").glob("*.yaml")), ids=lambda path: path.stem)
def test_each_example_study_is_valid(file):
    assert len(load_study(file).instances) in (1, 3, 10, 20, 66)
    assert len(plan_tasks(load_study(file, [("instances", str(SHOP))]), is_local=False)) >= 18


def test_a_dask_cluster_finishes_the_study_when_a_worker_is_killed(study, server, tmp_path):
    pytest.importorskip("distributed")
    study["variants"][ODD] = {"llm": {"model": "scripted", "base_url": server.url, "max_calls": 6}}
    local = [
        "--host",
        "127.0.0.1",
        "--no-dashboard",
        "--dashboard-address",
        "127.0.0.1:0",
        "--scheduler-file",
        tmp_path / "scheduler.json",
    ]
    with contextlib.ExitStack() as cluster:

        def dask(*arguments):
            keyed = os.environ | {"OPENAI_API_KEY": "sk-only-on-workers", "PYTHONPATH": str(ROOT)}
            process = subprocess.Popen(
                [sys.executable, "-m", "dask", *arguments, *local], env=keyed, cwd="/", stderr=subprocess.DEVNULL
            )
            cluster.callback(process.wait)
            cluster.callback(process.kill)
            return process

        dask("scheduler", "--port", "0")
        address = wait_until(lambda: json.loads((tmp_path / "scheduler.json").read_text() or "{}").get("address"))
        doomed = dask("worker", "--no-nanny", "--nthreads", "1")

        def kill_during_first_call(request):
            if doomed.poll() is None:
                doomed.kill()
                doomed.wait()
                dask("worker", "--no-nanny", "--nthreads", "1")

        server.script = kill_during_first_call
        status, _, _ = command("graph.study", config_file(study, "study.yaml"), "--scheduler", address)
    assert (status, doomed.returncode, [run["status"] for run in rows()]) == (0, -9, ["done"] * 6)
    assert server.requests[-1].headers["authorization"] == "Bearer sk-only-on-workers"
    assert all(Path("study", run["folder"], "schedule.csv").exists() for run in rows())
    assert not any(b"only-on-workers" in path.read_bytes() for path in Path("study").rglob("*") if path.is_file())
