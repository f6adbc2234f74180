"""What release 1 offered, written down, and still there. Later releases may add to it; never take from these lists.

Only public names and commands are used, so that this file also passes in a checkout of release 1.
"""

import importlib
import inspect
import json
import os
import re
import shutil
import subprocess
import sys
import tomllib
from importlib.metadata import EntryPoint
from pathlib import Path

import pytest

import fjsp
import graph
from tests.model_server import ModelServer, http_error
from tests.runs import command, config_file, events, result_json
from tests.shops import ROOT, SHOP

# The arguments of a function in order; `*` starts those given by name, and `=` marks one that may be left out.
FUNCTIONS = {
    "graph.solve": "config overrides=",
    "graph.asolve": "config overrides=",
    "fjsp.read_instance": "path * format= columns= sheet= encoding= decimal= zero=",
    "fjsp.build_instance": "jobs * machines= name=",
    "fjsp.read_schedule": "path instance",
    "fjsp.check": "schedule",
    "fjsp.lower_bound": "instance",
    "traces.read_events": "run=",
}
CLASSES = "graph.Result fjsp.Instance fjsp.Schedule fjsp.InputError agents.Turn"
ATTRIBUTES = {
    "result": "makespan lower_bound generations seconds operators_swapped designer stop_reason tokens cost schedule "
    "folder",
    "schedule": "makespan instance rows",
    "row": "job operation machine start end factory",
    "instance": "name machines factories min_work jobs operations",
    "job": "name operations",
    "operation": "name",
    "turn": "variables prompt messages attempt seed",
}

# By module, and by subcommand of `llm4eo`.
FLAGS = {
    ("graph.run", "run"): "--set --resume --replay --show-graph",
    ("graph.study", "study"): "--set --scheduler --dry-run",
    ("traces", "traces"): "--cycle --role --operator --rejected --all --follow --json --html",
    ("fjsp check", "check"): "--json --set",
    ("fjsp fetch", "fetch"): "--url",
}

MODEL_KEYS = {
    "model": "scripted",
    "base_url": "http://localhost/v1",  # never called
    "api_key_env": "SOME_KEY",
    "api_version": "2024-10-21",
    "timeout": 60,
    "retries": 2,
    "temperature": 0.5,
    "max_tokens": 1000,
    "extra_body": {"top_p": 0.9},
    "headers": {"X-Team": "planning"},
    "price": {"input": 0.4, "output": 1.6},
}
CONFIG = {
    "instance": str(SHOP),
    "factories": 2,
    "seed": 1,
    "out": "run",
    "read": {"format": "table", "columns": {"job": "Order"}, "sheet": "June"}
    | {"encoding": "cp1250", "decimal": "comma", "zero": "time"},
    "stop": {"seconds": 5, "generations": 10, "makespan": 700},
    "search": {"local_search": "tabu", "population": 8, "moves": 20, "crossover": 0.8, "mutation": 0.8, "threads": 1},
    "operators": {"designer": "llm", "initial": ["spt"], "features": "paper", "pool": 2, "evolve": True}
    | {"epsilon": 0.5, "swap": "blocking", "attempts": 2},
    "sandbox": {"seconds": 2, "memory_mb": 512, "require": False},
    "llm": MODEL_KEYS | {"max_calls": 10, "max_cost": 1},
    "roles": {
        "designer": {"when": "start", "output": "operator"},
        "analyst": {"class": "roles:Coach", "when": "stagnation", "output": "text"},
        "task_mutator": {"enabled": False},
        "evolver": MODEL_KEYS | {"prompt": "{{ cycle }}", "after": ["analyst"]},
    },
}
CHOICES = {
    "search.local_search": "tabu critical_swap none",
    "operators.designer": "gp gep uniform",
    "operators.swap": "async blocking",
    "operators.initial": "least_work bottleneck scarcity waiting delay lost_time lpt spt",
}
STUDY = {
    "base": {"stop.generations": 1, "search.local_search": "none", "operators.designer": "uniform"},
    "instances": [str(SHOP)],
    "seeds": 2,
    "variants": {"small": {"search.population": 4}, "large": {"search.population": 8}, "unused": {}},
    "skip": ["unused"],
    "out": "study",
    "workers": 1,
    "max_calls": 0,
    "max_cost": None,
}

RUN_FILES = "schedule.csv result.json report.html trace.jsonl operators config.yaml instance.json checkpoint.npz"
RESULT_KEYS = (
    "format makespan instance seed local_search designer model lower_bound best_known sandbox sandbox_lacks "
    "generations seconds stop_reason operators_swapped calls tokens cost usage cycles candidates failed_calls "
    "operators_dropped agents_stopped notes"
)
STUDY_COLUMNS = {
    "runs.csv": "variant instance seed makespan seconds rpd gap generations operators_swapped designer model "
    "stop_reason calls tokens cost status error folder",
    "summary.csv": "variant instance designer runs best mean rpd_best rpd_mean gap_best gap_mean tokens cost",
    "comparisons.csv": "variant baseline pairs shorter longer change low high p verdict",
}

TURN = "cycle role slot attempt"
RUN = "instance jobs machines operations factories seed local_search designer model lower_bound best_known sandbox swap"
# The event, what tells this kind of it from the others, and its fields beside `event`, `time` and `seconds`.
EVENTS = [
    ("run_started", {}, f"format {RUN}"),
    ("generation", {}, "generation best mean pool"),
    ("improvement", {}, "generation makespan operator"),
    ("pace", {}, "generation progress"),
    ("cycle_started", {}, "cycle trigger generation stalled best"),
    ("prompt", {}, f"{TURN} text"),
    ("reply", {}, f"{TURN} text reasoning author from_model took input_tokens output_tokens cost"),
    ("call_failed", {"cause": "server_error"}, f"{TURN} cause detail retry_in"),
    ("validation", {"accepted": True}, f"{TURN} accepted operator draft"),
    ("validation", {"accepted": False}, f"{TURN} accepted reason detail"),
    ("operator", {}, "operator cycle thought source"),
    ("swap", {}, "generation operator cycle thought replaced"),
    ("swap", {"cycle": 3}, "replaced totals"),
    ("operator_dropped", {}, "generation operator reason detail totals"),
    ("cycle_finished", {}, "cycle outcome took"),
    ("agents_stopped", {}, "cause detail"),
    ("resumed", {}, f"{RUN} generation kept"),
    ("run_finished", {}, "result"),
]

OPERATOR = "name thought source fitness uses success_rate new_bests"
VARIABLES = {
    "": "engine cycle slot",
    "replies.": "task_mutator",
    "shop.": "name jobs machines operations factories flexibility mean_duration",
    "search.": "generation stalled best mean worst lower_bound critical_operations critical_flexible gap diversity "
    "best_change mean_change since",
    "machines.": "name load utilisation critical_operations",
    "pool.": OPERATOR,
    "retired.": OPERATOR,
    "features.jobs.": "owner name meaning",
    "features.operations.": "owner name meaning",
    "features.options.": "owner name meaning",
}
PAPER_FEATURES = {
    "jobs": "span min_span size",
    "operations": "start earliest_start duration flexibility job",
    "options": "duration min_duration flexibility machine_load",
}
EXTENDED_FEATURES = {
    "jobs": "span min_span size end slack",
    "operations": "start earliest_start duration flexibility job slack min_duration machine_load machine",
    "options": "duration min_duration flexibility machine_load utilisation demand chosen operation machine",
}


def missing(wanted, present):
    return [name for name in wanted.split() if name not in present]


def public(name):
    package, _, attribute = name.partition(".")
    module = importlib.import_module(package)
    assert attribute in module.__all__
    return getattr(module, attribute)


def header(file):
    return Path(file).read_text("utf-8-sig").splitlines()[0].split(",")


@pytest.fixture(scope="module")
def program(tmp_path_factory):
    """The folder in which release 1's program has run. Its server is scripted, and fails the first request."""
    folder = shutil.copytree(ROOT / "tests/released/release-1", tmp_path_factory.mktemp("released") / "program")
    environment = {name: value for name, value in os.environ.items() if not re.search("(?i)openai|_proxy$", name)}
    environment |= {"PYTHONPATH": str(ROOT), "XDG_CACHE_HOME": str(folder / "cache")}
    with ModelServer() as server:
        failures = [http_error(500)]
        server.script = lambda request: failures.pop() if failures else None
        arguments = [sys.executable, "program.py", server.url]
        done = subprocess.run(arguments, cwd=folder, env=environment, capture_output=True, text=True, timeout=300)
    assert done.returncode == 0, done.stderr
    return folder


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_function_takes_its_arguments(name):
    signature = inspect.signature(public(name))
    in_order, _, by_name = FUNCTIONS[name].partition("*")
    positional, keywords = (part.replace("=", "").split() for part in (in_order, by_name))
    bound = signature.bind(*positional, **dict.fromkeys(keywords))
    assert [bound.arguments.get(each) for each in positional] == positional
    signature.bind(**{each: None for each in in_order.split() if not each.endswith("=")})


def test_the_classes_are_exported():
    assert all(inspect.isclass(public(name)) for name in CLASSES.split())
    assert issubclass(fjsp.InputError, ValueError)


def test_the_objects_have_their_attributes(config):
    Path("spy.py").write_text("class Spy:\n    def reply(self, turn):\n        return ' '.join(dir(turn))\n")
    result = graph.solve(config, {"roles.analyst.class": "spy:Spy"})
    schedule, shop = result.schedule, result.schedule.instance
    objects = {"result": result, "schedule": schedule, "row": schedule.rows()[0], "instance": shop}
    offered = {name: dir(each) for name, each in (objects | {"job": shop.jobs[0]}).items()}
    offered |= {
        "operation": dir(shop.operations[0]),
        "turn": events(result, "reply", role="analyst")[0]["text"].split(),
    }
    assert [(name, lost) for name, wanted in ATTRIBUTES.items() if (lost := missing(wanted, offered[name]))] == []


@pytest.fixture
def llm4eo(monkeypatch, capsys):
    """What the console script prints, for arguments that make it exit at once."""
    script = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]["scripts"]["llm4eo"]

    def call(*arguments):
        monkeypatch.setattr(sys, "argv", ["llm4eo", *arguments])
        with pytest.raises(SystemExit) as stop:
            EntryPoint("llm4eo", script, "console_scripts").load()()
        assert stop.value.code == 0
        return capsys.readouterr().out

    return call


@pytest.mark.parametrize(("module", "subcommand"), FLAGS)
def test_a_command_has_its_flags(module, subcommand, llm4eo):
    for text in (command(*module.split(), "--help")[1], llm4eo(subcommand, "--help")):
        assert missing(FLAGS[module, subcommand], re.findall(r"^  (--[\w-]+)", text, re.M)) == []


def test_the_console_script_names_its_version(llm4eo):
    assert re.match(r"llm4eo \d", llm4eo("--version"))


def test_every_config_key_is_accepted_where_an_unknown_one_is_not():
    shutil.copy(ROOT / "tests/released/release-1/roles.py", ".")
    status, _, err = command("graph.run", config_file(CONFIG), "--show-graph")
    assert status == 0, err
    assert command("graph.run", "config.yaml", "--show-graph", "--set", "search.unknown=1")[0] == 2


@pytest.mark.parametrize(("key", "value"), [(key, value) for key in CHOICES for value in CHOICES[key].split()])
def test_a_choice_is_accepted(key, value, config):
    assert graph.solve(config, {key: value, "stop.generations": 1, "operators.pool": 1}).generations == 1


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("1 1\n1 1 1 3\n", {"format": "fjs"}),
        ("1 1\n0 3\n", {"format": "classic"}),
        ('{"jobs": [[{"saw": 3}]]}', {"format": "json", "encoding": "cp1250"}),
        ("job;operation;M1;M2\na;1;3,000;0\n", {"format": "table", "decimal": "comma", "zero": "cannot"}),
        ("job,operation,M1\na,1,3.000\na,2,0\n", {"decimal": "point", "zero": "time"}),
        (
            "a,b,c,d,e\ndoor,cut,saw,3,1\n",
            {"columns": {"job": "a", "operation": "b", "machine": "c", "time": "d", "sequence": "e"}},
        ),
        ("job,operation,a\ndoor,cut,3\n", {"columns": {"machines": ["a"]}}),
    ],
)
def test_a_reading_option_is_accepted(text, options):
    Path("shop").write_text(text)
    assert fjsp.read_instance("shop", **options).min_work == 3


def test_a_study_takes_its_keys_and_writes_its_columns():
    status, _, err = command("graph.study", config_file(STUDY, "study.yaml"))
    assert status == 0, err
    assert missing("summary.md summary.tex report.html runs", os.listdir("study")) == []
    for file, columns in STUDY_COLUMNS.items():
        assert missing(columns, header(f"study/{file}")) == [], file


def test_a_run_folder_has_its_files_keys_and_columns(program):
    result = result_json(program / "run")
    assert missing(RUN_FILES, os.listdir(program / "run")) == []
    assert missing(RESULT_KEYS, result) == []
    assert missing("calls input_tokens output_tokens cost", result["usage"]["reporter"]) == []
    assert missing("accepted rejected", result["candidates"]) == []
    assert header(program / "run/schedule.csv") == ["job", "operation", "machine", "start", "end"]
    assert header(program / "quick/schedule.csv") == ["job", "operation", "machine", "start", "end", "factory"]


def test_the_commands_print_their_json_keys(program):
    checked = json.loads(command("fjsp", "check", "shop.csv", "run/schedule.csv", "--json", cwd=program)[1])
    assert missing("jobs machines operations min_work lower_bound makespan feasible violations", checked) == []
    assert missing("result cycles operators", json.loads(command("traces", program / "run", "--json")[1])) == []


@pytest.mark.parametrize(("kind", "match", "fields"), EVENTS, ids=[kind for kind, _, _ in EVENTS])
def test_an_event_has_its_fields(kind, match, fields, program):
    found = events(program / "run", kind, **match)
    assert found and [name for event in found for name in missing(f"time seconds {fields}", event)] == []


def test_a_replay_marks_the_events_that_it_copies(program):
    assert events(program / "again", "reply", replayed=True)


def test_a_template_gets_every_variable(program):
    prompts = "\n".join(event["text"] for event in events(program / "run", "prompt", role="reporter"))
    wanted = " ".join(owner + name for owner, names in VARIABLES.items() for name in names.split())
    assert missing(wanted, re.findall(r"^([\w.]+) = \S", prompts, re.M)) == []


def test_the_released_operator_file_steers_the_search(program):
    (name,) = [each["operator"] for each in events(program / "run", "operator") if "every feature" in each["thought"]]
    assert not events(program / "run", "operator_dropped", operator=name)
    assert any(event["pool"].get(name, [0])[0] for event in events(program / "run", "generation"))


@pytest.mark.parametrize(("feature_set", "features"), [("paper", PAPER_FEATURES), ("extended", EXTENDED_FEATURES)])
def test_an_operator_gets_every_feature(feature_set, features, config):
    total = {owner: " + ".join(f"{owner}.{name}" for name in names.split()) for owner, names in features.items()}
    Path("reader.py").write_text(
        f"def calculate_priority(jobs, operations):\n    return {total['jobs']}, {total['operations']}\n"
        f"def option_cost(options):\n    return {total['options']}\n"
    )
    changes = {"operators.features": feature_set, "operators.initial": "reader.py", "operators.pool": 1}
    result = graph.solve(config, changes | {"search.local_search": "tabu", "search.moves": 20, "stop.generations": 1})
    assert [event["operator"].endswith("reader") for event in events(result, "swap")] == [True]
    assert not events(result, "operator_dropped")
