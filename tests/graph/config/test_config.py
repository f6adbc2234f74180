from dataclasses import fields
from pathlib import Path

import pytest

import graph
from fjsp import InputError
from fjsp.formats.read_options import ReadOptions
from graph.config.loading import load_config
from graph.config.schema import Read
from graph.config.yaml_file import parse_assignments
from tests.runs import command
from tests.shops import SHOP


def load(text, *assignments, encoding="utf-8"):
    Path("plans").mkdir(exist_ok=True)
    Path("plans/c.yaml").write_bytes(text.encode(encoding))
    return load_config("plans/c.yaml", parse_assignments(assignments))


def test_paths_are_relative_to_the_file_but_in_set_to_the_working_directory(tmp_path):
    config = load("instance: a.fjs\noperators: {initial: [spt, mine.py]}", "out=here #1")
    assert (config.instance, config.out) == (str(tmp_path / "plans/a.fjs"), tmp_path / "here #1")
    assert config.operators.initial == ("spt", str(tmp_path / "plans/mine.py"))


@pytest.mark.parametrize(
    ("stop", "seconds"),
    [("", 20), ("stop:", 20), ("stop: {generations: 5}", None), ("stop: {makespan: 9, seconds: 1e2}", 100)],
)
def test_seconds_default_only_without_another_stop_rule(stop, seconds):
    assert load(f"instance: a\n{stop}").stop.seconds == seconds


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_byte_order_mark_and_windows_line_ends_change_nothing(encoding):
    assert load("instance: é\r\nseed: 3\r\n", encoding=encoding) == load("instance: é\nseed: 3\n")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            "instance: a\nsearch:\n  populaton: 5",
            r"c.yaml, line 3: unknown key search.populaton; did you mean search.population\?",
        ),
        ("instance: a\nseconds: 5", "did you mean stop.seconds"),
        ("instanse: a", "did you mean instance"),
        ("instance: a\nroles: {analyst: {modle: x}}", "did you mean roles.analyst.model"),
        ("instance: a\nsearch: {mutation: 2}", "line 2: search.mutation should be less than or equal to 1, not '2'"),
        ("instance: a\nseed: yes", "seed should be a number"),
        ("instance: a\nstop: {seconds: .nan}", "stop.seconds"),
        ("instance: a\nstop: 5", "stop should be a table"),
        ("instance: a\nseed: 1\nseed: 2", "line 3: seed is given twice"),
        ("instance: a\noperators: {designer: llm}", "llm.model must be set"),
        ("instance: [a", "not valid YAML"),
        ("", "instance is required"),
        ("just words", "expected `key: value`"),
        (
            "a: &a [x, x, x, x, x, x]\n"
            + "".join(f"{chr(98 + n)}: &{chr(98 + n)} [{f'*{chr(97 + n)}, ' * 9}]\n" for n in range(12)),
            "alias",
        ),
        ("a: &a [*a]", "alias"),
    ],
)
def test_a_bad_config_names_the_place_and_the_cause(text, message):
    with pytest.raises(InputError, match=message):
        load(text)


@pytest.mark.parametrize("setting", ["api_key: sk-secret-123", "api_key_env: sk-secret-123"])
def test_a_key_put_in_the_config_is_not_echoed(setting):
    with pytest.raises(InputError, match="api_key_env") as caught:
        load(f"instance: a\nllm: {{{setting}}}")
    assert "secret" not in str(caught.value)


@pytest.mark.parametrize("assignment", ["instance=missing.fjs", "instance=c.yaml", "sed=1", "operators.pool=0", "seed"])
def test_bad_input_gives_one_message_and_status_2_and_no_folder(assignment):
    Path("c.yaml").write_text(f"instance: {SHOP}")
    status, out, err = command("graph.run", "c.yaml", "--set", assignment)
    assert (status, out, len(err.splitlines()), Path("runs").exists()) == (2, "", 1, False)


def test_a_run_never_overwrites_another(config):
    config["stop"] = {"generations": 0}
    graph.solve(config)
    with pytest.raises(InputError, match="overwrite"):
        graph.solve(config)
    assert len({graph.solve(config | {"out": None}).folder for _ in range(3)}) == 3


def test_a_config_pasted_with_no_break_spaces_reads_the_same():
    Path("pasted.yaml").write_text("instance:\xa0a\xa0b.fjs\nstop:\n\xa0\xa0seconds:\xa03\n", "utf-8")
    config = load_config("pasted.yaml")
    assert (Path(config.instance).name, config.stop.seconds) == ("a\xa0b.fjs", 3)


def test_the_config_offers_every_option_of_the_readers():
    assert set(Read.model_fields) == {option.name for option in fields(ReadOptions)}
