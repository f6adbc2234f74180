import json

import pytest

import graph
from fjsp.objective import MAKESPAN, objective_for
from graph.saving.advice import advice_on_lateness
from tests.browser import CHROMIUM, opened
from tests.fjsp.door_and_kit import GOOD, PLACED, SHOP, moved
from tests.planner_shop import write_tables
from traces.cli import main
from traces.view.critical import critical_operations
from traces.view.report import write_report
from traces.view.wording import best_so_far_text


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    """Its best schedule leaves the door, of weight 2, late by 15, and ends the kit on its due date."""
    config = {"instance": SHOP, "objective": "tardiness", "stop": {"objective": 30, "generations": 200}}
    return graph.solve(config | {"operators": {"designer": "uniform"}, "out": tmp_path_factory.mktemp("real") / "run"})


def test_the_summary_gives_the_objective_its_terms_and_the_late_jobs(run, capsys):
    main([str(run.folder)])
    text = capsys.readouterr().out
    assert "tardiness = 30" in text and "the target objective" in text and "bound" not in text
    assert "max_tardiness 15" in text and "setup_time 70" in text and "1 of 2 jobs is late" in text
    main([str(run.folder), "--json"])
    door, kit = json.loads(capsys.readouterr().out)["jobs"]
    assert door.items() >= {"job": "door", "end": 95, "due": 80, "lateness": 15, "weight": 2}.items()
    assert door["waited"] == "90 its own work" and (kit["job"], kit["waited"]) == ("kit", None)


def test_only_the_makespan_is_compared_with_the_bound():
    assert best_so_far_text("makespan", 110, 100) == "best makespan 110 (10.0% above the bound)"
    assert best_so_far_text("makespan + setup_time", 110, 100) == "best objective 110"


def test_late_jobs_get_a_note_under_the_default_objective_only():
    (note,) = advice_on_lateness(GOOD, MAKESPAN)
    assert note.startswith("1 of 2 jobs is late") and "`objective: tardiness`" in note
    assert not advice_on_lateness(GOOD, objective_for("flow_time", SHOP))
    assert not advice_on_lateness(moved(paint=(35, 80)), MAKESPAN)


def test_under_tardiness_the_critical_operations_are_those_that_hold_up_the_late_job():
    assert critical_operations(GOOD, ["tardiness"]).placements == {PLACED["cut"], PLACED["paint"]}
    assert PLACED["coat"] in critical_operations(GOOD, ["makespan", "tardiness"]).placements


@pytest.mark.skipif(not CHROMIUM, reason="Chromium is not on PATH, and CHROMIUM is not set")
def test_the_page_draws_setups_downtime_and_lateness_where_they_are(run):
    with opened(write_report(run.folder, GOOD), width=390) as (page, problems):

        def stretches(colour):
            path = page.evaluate(f"byId('gantt').layout.shapes.find((shape) => shape.fillcolor === {colour}).path")
            return {(int(box.split(",")[0]), int(box.split("H")[1].split("V")[0])) for box in path.split("M")[1:]}

        assert stretches("SETUP") == {(45, 50), (90, 95), (95, 165)}
        assert stretches("UNAVAILABLE") == {(100, 110), (170, 180)} and stretches("LATE") == {(80, 95)}
        assert "paused for 10" in page.evaluate("byId('gantt').data[0].hovertext.join()")
        assert page.locator("#jobs tbody tr").first.inner_text().split()[:5] == ["door", "2", "95", "80", "+15"]

        page.click("#colour-by [value=family]")
        page.locator("#jobs .link", has_text="kit").click()
        marker = page.evaluate("byId('gantt').data[0].marker")
        assert len(set(marker["color"])) == 3 and marker["opacity"].count(1) == 2
        assert (page.evaluate("document.documentElement.scrollWidth"), problems) == (390, [])


@pytest.mark.skipif(not CHROMIUM, reason="Chromium is not on PATH, and CHROMIUM is not set")
def test_a_shop_with_dates_gets_a_date_axis_with_the_hours_off_shift():
    result = graph.solve({"instance": write_tables(), "stop": {"generations": 1}, "now": "2027-01-04 06:30"})
    with opened(result.folder / "report.html") as (page, problems):
        layout = page.evaluate("byId('gantt').layout")
        assert (layout["xaxis"]["type"], layout["xaxis"]["range"][0][:13]) == ("date", "2027-01-04 06")
        assert any("M2027-01-04_15:30" in shape.get("path", "") for shape in layout["shapes"])
        assert "Mon 2027-01-04 07:00" in page.evaluate("byId('gantt').data[0].hovertext.join()")
        assert ("2027-01-13 14:00" in page.inner_text("#jobs"), problems) == (True, [])


@pytest.mark.skipif(not CHROMIUM, reason="Chromium is not on PATH, and CHROMIUM is not set")
def test_a_dated_replan_opens_on_its_orders_and_its_chart():
    orders = "Order,Product,Quantity,Release,Due,Customer\nA,Tür,10,2027-01-04 06:00,2027-01-04,<b>Acme</b>\n"
    keys = {"instance": write_tables(orders=orders), "objective": "auto", "stop": {"generations": 1}}
    first = graph.solve(keys)
    write_tables(orders=orders, downtime="Machine,From,To\nBooth,2027-01-04 07:00,2027-01-05 12:00\n")
    second = graph.solve(keys | {"previous": first.folder, "now": "2027-01-04 06:30"})
    with opened(second.folder / "report.html") as (page, problems):
        assert page.locator("#jobs").bounding_box()["y"] < page.locator("#gantt").bounding_box()["y"] < 700
        row = page.inner_text("#jobs tbody tr")
        assert all(text in row for text in ("Mon 2027-01-04", "<b>Acme</b>", "breakdown or service of Booth"))
        assert "newly late" in page.inner_text("#changes") and not page.is_visible("#search")
        page.get_by_role("tab", name="Search").click()
        assert (page.is_visible("#search"), page.is_visible("#gantt"), problems) == (True, False, [])
