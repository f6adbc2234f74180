"""From a run's trace to its status, and on to the tables. The traces are made up."""

import csv
import json
import re
from pathlib import Path

import pytest

from graph.studies.reporting import write_reports
from graph.studies.spec import load_study
from graph.studies.store import Store
from graph.studies.tasks import plan_tasks
from graph.studies.worker import Outcome
from tests.browser import CHROMIUM, opened
from tests.runs import config_file
from tests.shops import SHOP

MODEL = {"llm.model": "scripted"}
PYTHON_DESIGNER = MODEL | {"roles.designer.class": "role.py:Mine"}
ONLY_ADVISES = PYTHON_DESIGNER | {"roles.evolver.class": "role.py:Mine"}
TARDINESS = {"minimised": "tardiness"}


def planned(variants, seeds=1):
    Path("role.py").write_text("class Mine:\n    def reply(self, turn):\n        return ''")
    keys = {"instances": [str(SHOP)], "seeds": seeds, "variants": variants, "out": "study"}
    study = load_study(Path(config_file(keys, "study.yaml")))
    return study, plan_tasks(study, is_local=False)


def reply(role, accepted=None, from_model=True):
    judged = {"event": "validation", "role": role, "accepted": accepted, "reason": "syntax"}
    return [{"event": "reply", "role": role, "from_model": from_model}, *[judged] * (accepted is not None)]


def failed_call(retry_in=None):
    about = {"cause": "connection", "detail": "no route", "retry_in": retry_in}
    return [{"event": "call_failed", "role": "designer", "from_model": True, **about}]


def stopped(cause, detail):
    return [{"event": "agents_stopped", "cause": cause, "detail": detail}]


def kept(task, events=(), study_limits=(), **result):
    def count(kind, **match):
        return sum(each["event"] == kind and match.items() <= each.items() for each in events)

    result = {"makespan": 900, "generations": 5, "seconds": 1, "tokens": 10, "cost": 0.5} | result
    result |= {"designer": "llm", "model": "scripted", "notes": ["A note."]}
    result["candidates"] = {"accepted": count("validation", accepted=True)}
    result["failed_calls"] = {"connection": failures} if (failures := count("call_failed")) else {}
    result["agents_stopped"] = next((each["detail"] for each in events if each["event"] == "agents_stopped"), None)
    best = {"event": "improvement", "generation": 0, "seconds": 0}
    best |= {name: result[name] for name in ("makespan", "objective") if name in result}
    trace = "".join(json.dumps(each) + "\n" for each in (best, *events, {"event": "run_finished", "result": result}))
    store = Store(Path("study"))
    store.clear(task)
    store.keep(task, Outcome(files={"trace.jsonl": trace.encode()}), list(study_limits))
    return store.record(task)


def rows(name):
    return list(csv.DictReader(Path("study", name).read_text("utf-8-sig").splitlines()))


@pytest.mark.parametrize(
    ("variant", "events", "status"),
    [
        (MODEL, reply("designer", False) * 2, "all rejected"),
        (MODEL, reply("designer", False) + reply("analyst") + reply("evolver", False), "all rejected"),
        (MODEL, failed_call(retry_in=1) + reply("designer", False), "all rejected"),
        (MODEL, reply("designer", False) + stopped("max_calls", "llm.max_calls (1) is reached"), "all rejected"),
        (MODEL, reply("designer", False) + failed_call(), "failed"),
        (MODEL, reply("designer", False) + reply("designer", True), "done"),
        (MODEL, reply("designer", False) + reply("designer"), "all rejected"),  # the run ended before a verdict
        (MODEL, [], "done"),
        (PYTHON_DESIGNER, reply("designer", True, from_model=False) + reply("evolver", False), "all rejected"),
        (ONLY_ADVISES, reply("analyst", False), "all rejected"),
        (ONLY_ADVISES, reply("analyst", False) + reply("analyst"), "done"),
        ({}, reply("designer", False, from_model=False), "done"),
    ],
)
def test_a_run_counts_only_if_the_model_had_a_part_in_it(variant, events, status):
    _, (task,) = planned({"a": variant})
    assert kept(task, events).status == status


@pytest.mark.parametrize(
    ("cause", "detail", "study_limits", "status"),
    [
        ("bad_request", "HTTP 400: llm.max_tokens is too large", [], "failed"),
        ("quota", "HTTP 402: see llm.max_cost", ["max_cost"], "failed"),
        ("max_calls", "in other words", [], "done"),
        ("max_calls", "in other words", ["max_cost"], "done"),
        ("max_calls", "in other words", ["max_calls"], "over budget"),
    ],
)
def test_the_cause_of_a_stop_decides_and_not_its_words(cause, detail, study_limits, status):
    _, (task,) = planned({"a": MODEL})
    assert kept(task, reply("designer", True) + stopped(cause, detail), study_limits).status == status


def test_a_run_with_no_reply_says_why_the_calls_failed():
    _, (task,) = planned({"a": MODEL})
    assert "no route" in kept(task, failed_call()).error


def test_a_record_of_release_1_loads_and_its_spending_counts():
    _, (task,) = planned({"a": MODEL})
    store = Store(Path("study"))
    folder = store.clear(task)
    (folder / "trace.jsonl").touch()
    (folder / "study.json").write_text(
        '{"status": "over budget", "error": "spent", "result": {"makespan": 389}, "curve": [[0, 0.0, 389]], '
        '"cores": [], "calls": 7, "charged": 0.25, "format": 1}'
    )
    record = store.record(task)
    assert store.spent() == (7, 0.25)
    assert (record.status, record.objective, record.minimised) == ("over budget", 389, "makespan")


def test_rejected_runs_are_marked_in_every_table_and_left_out_of_its_figures():
    study, tasks = planned({"base": {}, "some": MODEL, "none": MODEL}, seeds=3)

    def record(task):
        if task.variant == "none" or (task.variant, task.seed) == ("some", 0):
            return kept(task, reply("designer", False) * 2, makespan=777)
        return kept(task, reply("designer", True))

    overview, remarks = write_reports(study, [(task, record(task)) for task in tasks])
    assert [(run["status"], run["makespan"], run["accepted_share"]) for run in rows("runs.csv")[:2]] == [
        ("done", "900", "100"),
        ("all rejected", "", "0"),
    ]
    marks = [("0", "100"), ("1", "50"), ("3", "0")]
    assert [(row["rejected_runs"], row["accepted_share"]) for row in rows("summary.csv")] == marks * 2
    assert [(row["runs"], row["best"], row["cost"]) for row in rows("summary.csv")[1:3]] == [
        ("2", "900", "1.5"),
        ("0", "", "1.5"),
    ]
    assert [(row["rejected_runs"], row["accepted_share"]) for row in rows("comparisons.csv")] == marks[1:]
    assert [row["pairs"] for row in rows("comparisons.csv")] == ["2", "0"]
    shown = dict(zip(overview.header, overview.rows[2], strict=True))
    assert (shown["all rejected"], shown["accepted %"], shown["mean"]) == ("3", "0.0", "-")
    assert any(remark.startswith("some: in 1 of 3 runs") for remark in remarks)
    for name, marked in {"summary.md": r"\| +0\.0 \| +3 \|", "summary.tex": r"& +0\.0 & +3 \\\\"}.items():
        assert len(re.findall(marked, Path("study", name).read_text())) == 3
    page = Path("study/report.html").read_text()
    assert page.count('badge failed">all rejected') == 4 and not re.search(r">\s*777\s*<", page)


def test_the_csv_columns_of_release_1_keep_their_places():
    study, tasks = planned({"a": {}, "b": {}})
    write_reports(study, [(task, kept(task)) for task in tasks])
    for name, released in {
        "runs.csv": "variant,instance,seed,makespan,seconds,rpd,gap,generations,operators_swapped,designer,model,"
        "stop_reason,calls,tokens,cost,status,error,folder,",
        "summary.csv": "variant,instance,designer,runs,best,mean,rpd_best,rpd_mean,gap_best,gap_mean,tokens,cost,",
        "comparisons.csv": "variant,baseline,pairs,shorter,longer,change,low,high,p,verdict,",
    }.items():
        assert Path("study", name).read_text("utf-8-sig").startswith(released)


def test_a_study_compares_the_objective_and_only_like_with_like():
    study, tasks = planned({"base": {}, "punctual": {}, "short": {}}, seeds=2)
    results = {
        "base": TARDINESS | {"objective": 40},
        "punctual": TARDINESS | {"objective": 30, "makespan": 990},
        "short": {"objective": 900, "minimised": "makespan"},
    }
    runs = [(task, kept(task, **results[task.variant])) for task in tasks]
    overview, remarks = write_reports(study, runs)
    assert runs[0][1].curve == [[0, 0, 40]]
    assert [(run["makespan"], run["objective"], bool(run["rpd"])) for run in rows("runs.csv")[1:3]] == [
        ("990", "30", False),
        ("900", "900", True),
    ]
    assert [(row["minimised"], row["mean"], bool(row["rpd_mean"])) for row in rows("summary.csv")[1:3]] == [
        ("tardiness", "30", False),
        ("makespan", "900", True),
    ]
    assert [row["change"] for row in rows("comparisons.csv")] == ["-25", ""]
    assert "short minimises makespan and base minimises tardiness, so they are not compared." in remarks
    assert [row[overview.header.index("minimised")] for row in overview.rows] == ["tardiness"] * 2 + ["makespan"]
    if CHROMIUM:
        with opened(Path("study/report.html")) as (page, problems):
            assert page.locator("#convergence .legendtext").all_text_contents() == ["base", "punctual"]
            assert page.locator("#boxes .ytitle").text_content() == "tardiness"
            page.select_option("#view", label="shop: makespan")
            assert page.locator("#boxes .ytitle").text_content() == "makespan"
            assert problems == []
