import contextlib
import warnings
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import fjsp
from fjsp.formats.json.json_format import format_json
from tests.shops import shop_of, shops

CLEAN = "2 3\n2 2 1 3 2 4 1 3 2\n1 1 1 2\n"
EXPECTED = shop_of([[{0: 3, 1: 4}, {2: 2}], [{0: 2}]], 3)


def read(content, name="test.fjs", **options):
    Path(name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return fjsp.read_instance(name, **options)


@pytest.mark.parametrize(
    "text",
    [
        CLEAN,
        CLEAN.replace("2 3\n", "2 3 1.33\n", 1),
        CLEAN.replace("2 3\n", "2 3 1,33\n", 1),
        CLEAN.replace(" ", "\t").replace("\n", " \r\n\r\n"),
        CLEAN.replace("\n", "\r").replace(" ", "\xa0"),
        CLEAN.replace("\n", " "),
        CLEAN.replace(" ", "\n"),
        CLEAN.replace(" ", ","),
        "Shop 7, 2 jobs, spring\n# jobs machines\n" + CLEAN.replace("4 1", "4 # wrapped\n  1") + "\x1a",
        CLEAN.encode("utf-16"),
        CLEAN.encode("utf-16-le"),
        CLEAN.encode("utf-8-sig"),
    ],
)
def test_each_way_of_saving_gives_the_same_shop(text):
    assert read(text) == EXPECTED


def test_machines_from_zero_keep_their_numbers():
    instance = read("2 3\n2 2 0 3 1 4 1 2 2\n1 1 0 2\n")
    assert (instance.jobs, instance.machines) == (EXPECTED.jobs, ("0", "1", "2"))


@pytest.mark.parametrize("text", ["2 2\n0 5 1 6\n1 7 0 8\n", "instance tiny\n++++\n2 2\n0 5\n1 6 1 7\n0 8\n++++\n"])
def test_the_classic_format_is_recognised(text):
    assert read(text).jobs == shop_of([[{0: 5}, {1: 6}], [{1: 7}, {0: 8}]], 2).jobs


def test_two_readings_that_differ_name_the_key_that_settles_it():
    both = "1 2\n1 1 2 5\n"
    with pytest.raises(fjsp.InputError, match=r"read\.format"):
        read(both)
    assert [len(read(both, format=kind).operations) for kind in ("fjs", "classic")] == [1, 2]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "empty"),
        ("hello", "no line is a header"),
        (CLEAN.replace("1 1 1 2", "1 1 1 2 9"), "line 3: '9' is left over"),
        (CLEAN.replace("1 3 2\n1", "1 3\n2 1"), "line 2: job 1 breaks off"),
        (CLEAN.replace("2 4", "2 -4"), "line 2: the time '-4' is negative"),
        (CLEAN.replace("2 4", "2 four"), "line 2: the time 'four' is not a number"),
        (CLEAN.replace("2 4", "1 4"), "line 2: job 1 operation 1 has two times on machine 1"),
        (CLEAN.replace("2 4", "4 4"), "line 2: machine 4 is outside"),
        (CLEAN.replace("1 1 1 2", "1 0"), "line 3: job 2 operation 1 has no machine"),
        (CLEAN.replace("2 3", "3 3", 1), "promises 3 jobs"),
        (CLEAN + "1 1 1 2\n", "line 4: numbers are left over"),
        (CLEAN + "\n0 1 2\n1 0 2\n2 1 0\n", "line 5: .* setup times"),
        ("1000000000 5\n1 1 1 1\n", "more than the limit"),
        ("1 5\n999999999 1 1 1\n", "more than the limit"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR" + bytes(range(1, 255)), "not a text file"),
    ],
)
def test_a_damaged_file_is_refused_with_its_line(text, message):
    with pytest.raises(fjsp.InputError, match=message):
        read(text)


@given(shops())
def test_json_round_trips(instance):
    assert read(format_json(instance)) == instance


def test_plain_lists_keep_names_and_decimals_exactly():
    instance = fjsp.build_instance({"door": [{"saw": 0.1 + 0.2}, [("mill", 4), (7, 2.25)]]})
    assert (instance.machines, instance.decimals, instance.min_work) == (("saw", "mill", "7"), 2, 2.55)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('{"jobs": [[{"a": 1, "a": 2}]]}', "given twice"),
        ('{"jobs": [[{"a": NaN}]]}', "job 1, operation 1: the time 'nan' is not a number"),
        ('{"jobs": [[{"a": true}]]}', "not a number"),
        ('{"jobs": [[{}]]}', "has no machine"),
        ('{"jobs": [[{"a": 1}]], "shifts": []}', "unknown key 'shifts'"),
        ('{"jobs": [[{"a": 1}]], "machines": ["b"]}', "not under machines"),
        ('{"jobs": \n[', "line 2"),
        ('// my shop\n{"jobs": [[{"a": 1}]]}', "looks like JSON"),
        ("[" * 100_000, "too deep"),
    ],
)
def test_bad_json_is_refused(text, message):
    with pytest.raises(fjsp.InputError, match=message):
        read(text)


SAMPLES = [
    CLEAN,
    format_json(EXPECTED),
    "job,operation,machine,time\nA,1,M1,3\nA,2,M2,4.5\n",
    "Job;Op;M1;M2\nA;1;3;-\n;2;;4,5\n",
]
JUNK = st.sampled_from(
    [*'0129 \n\r\t,;"-.e{}[]:#é²\0', "1e999", "9" * 30, "nan", "job", "Total", "null", "\\ud800", "\ufeff"]
)


@settings(max_examples=1500)
@given(
    st.sampled_from(SAMPLES),
    st.lists(st.tuples(st.integers(0, 300), st.integers(0, 6), JUNK), max_size=4),
    st.binary(max_size=3),
)
def test_a_mangled_file_gives_an_instance_or_our_own_error(text, edits, tail):
    for place, length, junk in edits:
        place %= len(text) + 1
        text = text[:place] + junk + text[place + length :]
    with contextlib.suppress(fjsp.InputError), warnings.catch_warnings(action="ignore"):
        instance = read(text.encode() + tail * (len(edits) == 1))
        assert all(step.options and step.min_duration >= 0 for step in instance.operations) and instance.operations
