"""The manual's tables and examples match the product."""

import ast
import importlib
import re
from dataclasses import fields
from pathlib import Path

import pytest

import fjsp
import graph
from agents.prompting import Briefing
from evolution.improvers.facts import ImproverFacts, ImproverTask, SliceFacts
from evolution.operators.features import FEATURES
from evolution.settings import Settings
from evolution.snapshot import Facts
from graph.config.schema import Config
from tests.graph.improvers.sources import OPTIMUM, one_machine
from tests.runs import events
from tests.shops import ROOT

PACKAGES = ("agents", "evolution", "fjsp", "graph", "sandbox", "traces")
SOURCES = [path for package in PACKAGES for path in (ROOT / package).rglob("*.py")]


def page(name):
    return (ROOT / "docs" / name).read_text("utf-8")


def blocks(name, language):
    return re.findall(f"```{language}\n(.*?)```", page(name), re.S)


def test_the_feature_tables_are_those_in_the_code():
    rows = re.findall(r"^\| `(\w+)\.(\w+)` \| (.*) \| (paper|extended) \|$", page("operators.md"), re.M)
    rows += [(*row, "rules") for row in re.findall(r"^\| `(\w+)\.(\w+)` \| (.*) \|$", page("rules.md"), re.M)]
    assert rows == [tuple(feature[:4]) for feature in FEATURES]


def test_every_config_key_is_documented():
    text = page("config.md") + page("models.md") + page("files.md")
    for section, info in Config.model_fields.items():
        keys = [f"{section}.{key}" for key in getattr(info.annotation, "model_fields", ())] or [section]
        assert [key for key in keys if f"`{key}`" not in text] == []


def test_every_event_is_documented():
    logged = {
        name for path in SOURCES for name in re.findall(r'(?:\blog|_announce)\(\s*"(\w+)"', path.read_text("utf-8"))
    }
    assert logged - {"name"} == set(re.findall(r"^\| `(\w+)` \|", page("runs.md").split("## Events")[1], re.M))


def test_every_template_variable_is_documented():
    facts = Facts()
    names = [*Briefing(facts, Settings(), 1).variables({})]
    names += [field.name for part in (ImproverTask, ImproverFacts, SliceFacts) for field in fields(part)]
    names += [
        field.name for part in (facts.shop, facts.search, facts.machines[0], facts.pool[0]) for field in fields(part)
    ]
    assert [name for name in names if f"`{name}`" not in page("roles.md")] == []


@pytest.mark.parametrize("package", PACKAGES)
def test_the_manual_lists_exactly_what_a_package_exports(package):
    table = page("config.md").split("| package | public names |")[1].split("\n\n")[0]
    listed = dict(re.findall(r"^\| `(\w+)` \| (.*)$", table, re.M))
    assert set(listed) <= set(PACKAGES)
    assert sorted(re.findall(r"`(\w+)`", listed.get(package, ""))) == sorted(importlib.import_module(package).__all__)


@pytest.mark.parametrize("package", PACKAGES)
def test_every_class_says_what_it_is_for(package):
    bare = [
        f"{path.relative_to(ROOT)}: {node.name}"
        for path in sorted((ROOT / package).rglob("*.py"))
        for node in ast.walk(ast.parse(path.read_text("utf-8")))
        if isinstance(node, ast.ClassDef) and not ast.get_docstring(node)
    ]
    assert bare == []


def test_the_example_files_read():
    for index, text in enumerate(each for kind in ("csv", "text", "json") for each in blocks("files.md", kind)):
        Path(str(index)).write_text(text)
        assert sum(step.min_duration for step in fjsp.read_instance(str(index)).jobs[0].operations) == 55


def test_the_python_examples_run(config, capsys):
    exec(blocks("config.md", "python")[0], {})
    assert capsys.readouterr().out.startswith("5.5 lower_bound")
    Path("my_roles.py").write_text(blocks("roles.md", "python")[1])
    Path("mine.py").write_text(blocks("operators.md", "python")[0])
    changes = {"roles.analyst.class": "my_roles:Bottleneck", "operators.initial": "mine.py"}
    result = graph.solve(config, changes | {"search.local_search": "tabu", "search.moves": 20})
    assert events(result, "reply", role="analyst")[0]["text"].startswith("Relieve machine")
    assert not events(result, "operator_dropped")


def test_the_example_improver_finds_the_optimum():
    assert graph.solve(one_machine(blocks("improvers.md", "python")[0])).objective == OPTIMUM


def test_links_lead_somewhere():
    for file in (ROOT / "README.md", *(ROOT / "docs").glob("*.md")):
        for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", file.read_text("utf-8")):
            linked = file.parent / (target or file.name)
            assert linked.exists(), (file.name, target)
            if anchor:
                headings = re.findall(r"^#+ (.*)$", linked.read_text("utf-8"), re.M)
                assert anchor in [re.sub(r"[^\w -]", "", each.lower()).replace(" ", "-") for each in headings]


def test_no_module_needs_unix_to_be_imported():
    unix_only = {"fcntl", "resource", "pwd", "grp", "termios", "pyseccomp", "py_landlock"}
    for path in SOURCES:
        imports = [
            node for node in ast.parse(path.read_text("utf-8")).body if isinstance(node, ast.Import | ast.ImportFrom)
        ]
        assert not unix_only & {getattr(node, "module", None) or alias.name for node in imports for alias in node.names}
