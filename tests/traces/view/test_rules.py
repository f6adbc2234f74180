"""The views of rules, on a trace whose scores are written here."""

import json
import shutil

import pytest

from graph.runtime.live_status import LiveStatus
from tests.browser import CHROMIUM, opened
from tests.traces.hostile import HOSTILE
from traces import read_events
from traces.cli import main

SCORES = {"000-designer-1": 1200, "000-designer-2": 1000, "000-designer-3": 1100, "001-evolver": 800}
SOURCE = f"def dispatch_priority(candidates):\n    return -candidates.duration  # {HOSTILE}\n"


def with_rules(event):
    kind, score = event["event"], SCORES.get(event.get("operator"))
    if kind in ("operator", "swap") and score:
        return event | {"score": score, "untuned_score": score + 50} | ({"source": SOURCE} if "source" in event else {})
    if kind == "cycle_started":
        return event | {"stalled": 0}
    if event.get("cycle") == 2 and event.get("accepted") is False:
        return event | {"reason": "no_gain"}
    return event | {"outcome": "failed"} if (kind, event.get("cycle")) == ("cycle_finished", 2) else event


@pytest.fixture
def folder(hostile_run, tmp_path):
    copy = shutil.copytree(hostile_run.folder, tmp_path / "rules")
    lines = [json.dumps(with_rules(event)) + "\n" for event in read_events(copy)]
    (copy / "trace.jsonl").write_text("".join(lines))
    return copy


@pytest.fixture
def view(folder, capsys):
    def output(*options):
        assert main([str(folder), *options]) == 0
        return capsys.readouterr().out

    return output


def test_the_summary_and_the_live_lines_name_the_best_rule_and_its_gain(folder, view, capsys):
    status = LiveStatus()
    for event in read_events(folder):
        status(event)
    live, row = capsys.readouterr().out, "best rule  001-evolver scores 800, −20.0% against the first pool's 1000"
    assert row in live and row in view()
    assert "score 800 (850 before tuning)" in live


def test_only_an_operator_that_steers_has_a_success_rate(view):
    operators = {each["name"]: each for each in json.loads(view("--json"))["operators"]}
    rule = operators["001-evolver"]
    assert rule["uses"] and (rule["success_rate"], rule["score"], rule["best_score_before"]) == (None, 800, 1000)
    assert operators["002-evolver"]["success_rate"] is not None
    assert "success" not in view("--operator", "001-evolver").split("def ")[0]


def test_the_operators_share_out_the_whole_improvement(hostile_run, view):
    first = next(event for event in read_events(hostile_run.folder) if event["event"] == "improvement")
    shares = [each["improvement"] for each in json.loads(view("--json"))["operators"]]
    assert sum(shares) == first["objective"] - hostile_run.objective > 0


def test_a_cycle_with_no_gain_is_no_failure(view):
    cycle = json.loads(view("--json"))["cycles"][2]
    assert cycle["outcome"] == "no_gain" and cycle["trigger"].startswith("slow progress")


@pytest.mark.skipif(not CHROMIUM, reason="Chromium is not on PATH, and CHROMIUM is not set")
def test_the_page_opens_the_best_rule_and_labels_its_gain(folder, view):
    view("--html")
    with opened(folder / "report.html") as (page, problems):
        assert page.locator(".rule[open]").get_attribute("id") == "rule-001-evolver"
        assert page.locator(".rule[open] pre").text_content() == SOURCE
        assert "−20.0%" in page.locator("#search .textpoint").all_text_contents()
        assert page.locator("#cycle-2 .badge.failed").count() == 0
        page.evaluate("location.hash = '#rule-000-designer-1'")
        page.wait_for_selector("#rule-000-designer-1 pre")
        assert (page.locator("img").count(), problems) == (0, [])
