import contextlib
import json
import re
import warnings
from copy import deepcopy
from decimal import Decimal
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import fjsp
from fjsp.errors import InputWarning
from fjsp.formats.json.json_format import format_json, read_saved
from fjsp.instance import Setup
from fjsp.limits import MOST
from fjsp.objective import TERMS
from tests.fjsp.door_and_kit import SHOP, WRITTEN
from tests.rich_shops import rich_shops
from tests.shops import ROOT

STEP = [{"saw": 1}]


def read(content):
    Path("test").write_text(content if isinstance(content, str) else json.dumps(content))
    return fjsp.read_instance("test")


def changed(path, value):
    """The worked example with one value set, at a path such as "jobs.0.due"."""
    shop = target = deepcopy(WRITTEN)
    *way, last = (int(part) if part.isdigit() else part for part in path.split("."))
    for part in way:
        target = target[part]
    target[last] = value
    return shop


@settings(max_examples=150)
@given(rich_shops())
def test_json_round_trips(instance):
    text = format_json(instance)
    assert read(text) == fjsp.build_instance(json.loads(text)) == instance


def test_a_plain_shop_is_written_without_the_new_keys():
    assert format_json(fjsp.build_instance([STEP])) == (
        '{"name":"shop","machines":["saw"],"jobs":[{"name":"1","operations":[{"name":"1","times":{"saw":1}}]}]}\n'
    )


def test_all_times_share_one_tick_and_spans_are_merged():
    step = {"times": {"saw": 1}, "lag": 0.25}
    shop = fjsp.build_instance(
        [{"release": 0.5, "due": -1.5, "weight": 0.125, "family": 7, "operations": [step]}],
        machines=[{"name": "saw", "unavailable": [[9, 9], [3.0001, 4], [1, 3.0001], [2, 3], [6, 7]]}],
        setups=[{"to": 7, "time": 0.1}],
    )
    (job,) = shop.jobs
    assert (shop.decimals, job.release, job.due, job.weight) == (2, 50, -150, Decimal("0.125"))
    assert (job.operations[0].lag, shop.setups) == (25, (Setup("7", 10),))
    assert shop.unavailable == (((100, 400), (600, 700)),)
    assert read(format_json(shop)) == shop


def test_nulls_and_defaults_leave_a_plain_shop():
    steps = [{"times": {"saw": 1}, "after": after, "lag": None, "pauses": None} for after in ([], [1], None)]
    job = dict.fromkeys(["name", "release", "due", "weight", "family", "after"]) | {"operations": steps}
    shop = read({"name": None, "setups": None, "machines": [{"name": "saw", "unavailable": None}], "jobs": [job]})
    assert shop.is_plain and shop == fjsp.build_instance([STEP * 3], name="test")


def test_an_operation_has_its_own_family_or_else_its_jobs():
    shop = fjsp.build_instance([{"family": "red", "operations": [*STEP, {"times": STEP[0], "family": "white"}]}])
    assert [step.family for step in shop.operations] == ["red", "white"]


@pytest.mark.parametrize("job", [STEP, [[("saw", 1)]], [{"times": STEP[0]}], {"operations": STEP}])
def test_a_job_may_be_called_jobs(job):
    assert [each.name for each in fjsp.build_instance({"jobs": job, "machines": job}).jobs] == ["jobs", "machines"]
    assert [each.name for each in fjsp.build_instance({"jobs": [job, job]}).jobs] == ["1", "2"]
    assert [each.name for each in fjsp.build_instance({"jobs": {"door": job}}).jobs] == ["door"]


@pytest.mark.parametrize(
    ("path", "value", "message"),
    [
        ("jobs.0.after", ["kit"], "a cycle.* 'door' after 'kit' after 'door'"),
        ("jobs.0.operations.0.after", ["paint"], "job door: a cycle.* 'cut' after 'paint' after 'cut'"),
        ("jobs.1.after", ["dor"], "job kit, after: no job is named 'dor' .did you mean 'door'"),
        ("jobs.1.operations.1.after", ["cut"], "job kit, operation coat, after: no operation of this job"),
        ("jobs.1.operations.1.after", [{}], "operation coat: `after` should be a list of names"),
        ("jobs.0.due_date", 1, "job door: unknown key 'due_date' .did you mean 'due'"),
        ("jobs.0", {"name": "a", "operation": STEP}, "job 1: unknown key 'operation' .did you mean 'operations'"),
        ("jobs.0", {"name": "a", "due": 3}, "job 1: expected a list of operations"),
        ("jobs.0.operations.0.lags", 1, "operation cut: unknown key 'lags' .did you mean 'lag'"),
        ("jobs.0.operations.0", {"name": "cut", "time": STEP[0]}, "unknown key 'time' .did you mean 'times'"),
        ("jobs.0.operations.0", {"saw": 1, "lagg": 2}, "operation 1: 'lagg' .did you mean 'lag'.* is no machine"),
        ("jobs.0.operations.0", {"Saw": 1}, "'Saw' is not under machines .did you mean 'saw'"),
        ("jobs.0.operations.0.pauses", "no", "`pauses` should be true or false"),
        ("jobs.0.operations.0.lag", -1, "operation cut: the lag '-1' is negative"),
        ("jobs.0.family", ["red"], "job door: `family` should be a name"),
        ("jobs.0.due", "Monday", "job door: the due date 'Monday' is not a number"),
        ("jobs.0.weight", -1, "the weight '-1' is negative"),
        ("machines.1.unavailable.1", [9, 8], "machine booth, unavailable span 2: the span ends at 8, before"),
        ("machines.1.unavailable", [8, 9], r"machine booth, unavailable span 1: expected \[from, to\]"),
        ("machines.1.unavailible", [], "machine booth: unknown key .*did you mean 'unavailable'"),
        ("machines.1", {"unavailable": []}, "machine 2: `name` is missing"),
        ("setups.1.machines", ["boot"], "setup 2: no machine is named 'boot' .did you mean 'booth'"),
        ("setups.1.machines", [], "setup 2: `machines` is empty"),
        ("setups.1", {"to": "red", "time": 6}, "setup 2: the setup to 'red' takes 6, but 5 in setup 1"),
        ("setups.0", {"machines": ["saw", "booth"], "from": "red", "to": "white", "time": 6}, "on machine booth"),
        ("setups.0", {"to": "red"}, "setup 1: `time` is missing"),
        ("setup", [], "did you mean 'setups'"),
        *(
            (path, 10**15 - 1, "add up to too much")
            for path in ("jobs.0.release", "jobs.0.due", "jobs.0.operations.0.lag", "setups.0.time")
        ),
        ("machines.1.unavailable.2.1", 10**15 - 1, "add up to too much"),
    ],
)
def test_bad_input_names_its_place(path, value, message):
    with pytest.raises(fjsp.InputError, match=message):
        read(changed(path, value))


def test_a_key_among_bare_times_is_a_machine_only_with_a_warning():
    with pytest.warns(InputWarning, match="'lag' is read as a machine"):
        assert fjsp.build_instance([[{"saw": 1, "lag": 2}]]).machines == ("saw", "lag")
    with pytest.raises(fjsp.InputError, match="'after' is no machine"):
        fjsp.build_instance([[{"saw": 1, "after": []}]])


def test_a_setup_for_an_unknown_family_gets_one_warning_and_none_from_the_saved_copy():
    with pytest.warns(InputWarning, match="setup 2: no operation has the family 'whit' .did you mean 'white'"):
        shop = read(changed("setups.1.to", "whit"))
    Path("saved").write_text(format_json(shop))
    with warnings.catch_warnings(action="error"):
        assert read_saved(Path("saved")) == shop


@pytest.mark.parametrize(
    ("what", "count"), [("families", 2), ("setup rows", 2), ("setup cells", 8), ("unavailable spans", 3), ("arcs", 4)]
)
def test_each_limit_is_enforced(monkeypatch, what, count):
    monkeypatch.setitem(MOST, what, count)
    assert fjsp.build_instance(WRITTEN) == SHOP
    monkeypatch.setitem(MOST, what, count - 1)
    with pytest.raises(fjsp.InputError, match=f"{count} {what} are more than"):
        fjsp.build_instance(WRITTEN)


def paths(value):
    parts = value.items() if isinstance(value, dict) else enumerate(value) if isinstance(value, list) else ()
    return [f"{key}{rest}" for key, inner in parts for rest in ["", *(f".{path}" for path in paths(inner))]]


@pytest.mark.parametrize("junk", [None, True, -1, 0.5, 1e300, "", "door", [], [[]], [None, "x"], {}, {"name": []}])
def test_any_value_anywhere_gives_a_shop_that_can_be_saved_or_our_own_error(junk):
    for path in paths(WRITTEN):
        shop = None
        with warnings.catch_warnings(action="ignore"):
            with contextlib.suppress(fjsp.InputError):
                shop = fjsp.build_instance(changed(path, junk))
            assert shop is None or read(format_json(shop)) == shop


MATRICES = "2 2\n2 2 1 3 2 4 1 2 2\n1 1 1 2\n\n9 99 1.5\n99 99 99\n4 99 9\n\n9 0 99\n7 9 99\n99 99 99\n"
GRAPH = "4 2 2\n3 0\n2 0\n1 0 5\n2 0 1 1 2\n1 1 3\n1 1 4\n"


def test_setup_matrices_give_a_row_for_each_pair_that_can_meet():
    shop = read(MATRICES)
    assert [step.family for step in shop.operations] == ["1.1", "1.2", "2.1"]
    assert shop.setups == (Setup("2.1", 15, "1.1", (0,)), Setup("1.1", 40, "2.1", (0,)), Setup("1.1", 70, "1.2", (1,)))


def test_the_jobs_of_a_precedence_graph_are_its_connected_parts():
    steps = [("0", {0: 5}, [2, 3]), ("2", {1: 3}, []), ("3", {1: 4}, [])]
    first = [dict(zip(("name", "times", "after"), step, strict=True)) for step in steps]
    assert read(GRAPH) == fjsp.build_instance([first, [{"name": "1", "times": {0: 1, 1: 2}}]], name="test")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (MATRICES.replace("4 99 9", "4 99"), "line 7: .* this row has 2"),
        (MATRICES.replace("7 9 99\n", ""), "line 5: .* there are 5 rows"),
        (MATRICES.replace("4 99 9", "-4 99 9"), "line 7: the time '-4' is negative"),
        (GRAPH.replace("3 0", "4 0"), "line 2: operation 4 is outside"),
        (GRAPH.replace("2 0\n", "0 3\n"), "a cycle"),
        (GRAPH.replace("2 0\n", ""), "promises 2 arcs, but 1"),
        (GRAPH.replace("1 1 4\n", ""), "promises 4 operations, but 3"),
        (GRAPH.replace("1 1 3", "2 1 3"), "line 6: operation 2 has 2 machines"),
        (GRAPH.replace("1 1 3", "1 2 3"), "line 6: machine 2 is outside"),
    ],
)
def test_a_damaged_text_file_is_refused_with_its_line(text, message):
    with pytest.raises(fjsp.InputError, match=message):
        read(text)


@settings(max_examples=400)
@given(st.sampled_from([MATRICES, GRAPH]), st.integers(0, 80), st.integers(0, 9), st.text("0129 \n-.x", max_size=3))
def test_a_mangled_text_file_gives_a_shop_or_our_own_error(text, place, length, junk):
    place %= len(text)
    with contextlib.suppress(fjsp.InputError):
        assert all(step.options for step in read(text[:place] + junk + text[place + length :]).operations)


def test_the_public_graph_file_is_the_shop_of_its_json_twin(data):
    def arcs(shop):
        return {
            (job.operations[earlier].options, step.options)
            for job in shop.jobs
            for index, step in enumerate(job.operations)
            for earlier in job.before(index)
        }

    text, twin = (fjsp.read_instance(data / name) for name in ("shops/precedence_graph", "rich/graphs/dafjs01.json"))
    assert arcs(text) == arcs(twin) and text.min_work == twin.min_work


def test_the_manual_has_an_example_that_reads_and_lists_the_terms_and_limits():
    page = (ROOT / "docs/shops.md").read_text("utf-8")
    assert len(read(re.findall("```json\n(.*?)```", page, re.S)[0]).setups) == 2
    assert re.findall(r"^\| `(\w+)` \|", page.split("## The objective")[1], re.M) == list(TERMS)
    limits = re.findall(r"^\| ([a-z ]+).* \| ([\d,]+) \|$", page.split("## Limits")[1], re.M)
    assert len(limits) == 5 and all(f"{MOST[what]:,}" == most for what, most in limits)
