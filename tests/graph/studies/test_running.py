import contextlib
import csv
import json
import os
import shutil
import signal
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path
from types import SimpleNamespace

import psutil
import pytest

import graph
from graph.studies import executors, running, worker
from graph.studies.core_lease import leased_cores
from graph.studies.spec import load_study
from graph.studies.tasks import plan_tasks
from graph.studies.worker import run_task
from graph.study import main
from tests.browser import CHROMIUM, opened
from tests.model_server import operator_source
from tests.runs import command, config_file, events, start, wait_until
from tests.shops import ROOT, SHOP

ODD = "=A|b_%<i>"
# It keeps a study from ending before the test has interrupted it.
WAITING_ROLE = """
import time
from pathlib import Path

class Waiting:
    def reply(self, turn):
        while Path("hold").exists() and len(list(Path("study").glob("runs/*/*/*/study.json"))) >= 5:
            time.sleep(0.05)
        return "Scripted words."
"""


@pytest.fixture
def study(config):
    variants = {"GA": {"operators.designer": "uniform"}, ODD: {}}
    runs = {"instances": [str(SHOP)], "seeds": 3, "variants": variants}
    return {"base": config_file(config), **runs, "out": "study", "workers": 1}  # each takes seconds to start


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
    assert r"=A\textbar{}b\_\%\ensuremath{<}i" in Path("study/summary.tex").read_text()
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
    out = command("graph.study", config_file(study, "study.yaml"))[1]
    assert "of which 3 are done" in out and f"run again: {ODD}." in out
    assert len(finished()) == 9 and first.items() <= finished().items()


@pytest.mark.skipif(not CHROMIUM, reason="Chromium is not installed")
def test_the_page_shows_several_instances_together_and_each_alone(study):
    shutil.copy(SHOP, "<b>other.fjs")
    study["instances"].append("<b>other.fjs")
    assert command("graph.study", config_file(study | {"seeds": 2}, "study.yaml"), "--set=stop.generations=3")[0] == 0
    with opened(Path("study/report.html")) as (page, problems):
        assert page.locator("#instances .xtick").all_text_contents() == ["shop", "<b>other"]
        assert page.locator("#instances path.box").count() == 4
        page.select_option("#view", index=2)
        assert page.locator("#instances").is_hidden() and page.locator("#boxes .ytitle").text_content() == "makespan"
        assert problems == []


def test_an_interrupted_study_goes_on_and_a_killed_worker_spoils_one_run_only(study):
    Path("waiting.py").write_text(WAITING_ROLE)
    Path("hold").touch()
    study["variants"][ODD] = {"roles.analyst.class": "waiting.py:Waiting"}
    file = config_file(study | {"seeds": 6, "workers": 2}, "study.yaml")
    process = start("graph.study", file, "--set=stop.generations=60")
    wait_until(finished)
    next(each for each in psutil.Process(process.pid).children() if "spawn_main" in " ".join(each.cmdline())).kill()
    wait_until(lambda: len(finished()) >= 5)
    process.send_signal(signal.SIGINT)
    assert "Traceback" not in process.communicate()[1] and process.returncode == 130
    Path("hold").unlink()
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


def test_a_run_whose_replies_were_all_rejected_is_no_result_and_is_not_paid_for_twice(study, server):
    server.script = lambda request: "Scripted words, and no code."
    study["variants"] = {"LLM": {"llm": {"model": "scripted", "base_url": server.url, "max_calls": 4}}}
    status, out, _ = command("graph.study", config_file(study | {"seeds": 1}, "study.yaml"))
    assert [(run["status"], run["makespan"]) for run in rows()] == [("all rejected", "")]
    assert status == 1 and "seed 0: all rejected" in out
    assert command("graph.study", "study.yaml")[0] == 1 and len(server.requests) == 4


@pytest.mark.parametrize(
    ("variant", "steps"), [({}, ["close", "reports"]), ({"operators.initial": "no.py"}, ["close"])]
)
def test_the_executor_is_closed_once_and_before_the_reports(study, monkeypatch, variant, steps):
    seen, write_reports = [], running.write_reports
    executor = SimpleNamespace(is_local=True, close=lambda: seen.append("close"))
    monkeypatch.setattr(executors, "executor_for", lambda *_: executor)
    monkeypatch.setattr(running, "run_tasks", lambda *_: [])
    monkeypatch.setattr(running, "write_reports", lambda *given: seen.append("reports") or write_reports(*given))
    main([config_file(study | {"variants": {"a": variant}}, "study.yaml")])
    assert seen == steps


def test_a_worker_unpacks_only_the_files_that_it_reads(study, tmp_path):
    Path("mine.py").write_text(operator_source())
    study["variants"] = {"mine": {"operators.initial": "mine.py"}}
    task = plan_tasks(load_study(Path(config_file(study, "study.yaml"))), is_local=False)[0]
    worker._run(task, tmp_path / "scratch", tmp_path / "out").close()
    assert [path.name for path in Path("scratch").iterdir()] == ["operators"]


def test_a_dry_run_counts_and_writes_nothing(study):
    study["variants"]["LLM"] = {"llm.model": "some-model"}
    status, out, _ = command("graph.study", config_file(study, "study.yaml"), "--dry-run")
    assert status == 0 and "1 instance × 3 seeds = 9 runs" in out and "at most 600 calls" in out
    assert not Path("study").exists()


def test_a_task_carries_its_python_role_and_needs_the_same_code(study, tmp_path):
    Path("mine").mkdir()
    Path("mine/words.py").write_text("TEXT = 'from the helper'")
    Path("mine/role.py").write_text("import words\nclass Mine:\n    def reply(self, turn):\n        return words.TEXT")
    study["variants"] = {"mine": {"roles.analyst.class": "mine/role.py:Mine"}}
    task = plan_tasks(load_study(Path(config_file(study, "study.yaml"))), is_local=False)[0]
    shutil.rmtree("mine")
    assert run_task(task, tmp_path / "there").error is None
    assert events(tmp_path / "there", "reply", role="analyst")[0]["text"] == "from the helper"
    assert "not the one that planned" in run_task(replace(task, code="other"), None).error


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
        killing = threading.Lock()

        def kill_during_first_call(request):
            with killing:  # the designers call at the same time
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
