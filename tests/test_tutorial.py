"""A reader who saves the tutorial's files and types its commands sees what it shows. The model here is scripted."""

import csv
import re
import shlex
from pathlib import Path

import openpyxl

from tests.runs import command, events, result_json
from tests.shops import ROOT

SETTING_UP = ("make ", ". ", "mkdir ", "cd ", "export ")  # the test has an environment and a folder of its own


def steps():
    """Each fenced block, with its language and the paragraph before it on one line."""
    pieces = re.split(r"^```(\w+)\n(.*?)^```\n", (ROOT / "docs/tutorial.md").read_text("utf-8"), flags=re.S | re.M)
    for prose, language, block in zip(pieces[:-1:3], pieces[1::3], pieces[2::3], strict=True):
        yield " ".join(prose.strip().split("\n\n")[-1].split()), language, block


def type_in(line):
    program, *arguments = shlex.split(line.replace("stop.seconds=3", "stop.seconds=1"))
    assert program == "llm4eo"
    status, out, err = command("graph.cli", *arguments)
    assert status == 0, (line, err)
    return out + err


def whole_lines(text, figures_vary):
    return [re.sub(r"\d+", "0", line.strip()) if figures_vary else line.strip() for line in text.splitlines()]


def test_the_tutorial_can_be_followed_to_its_end(server, monkeypatch):
    monkeypatch.setenv("OPENAI_BASE_URL", server.url)
    monkeypatch.setenv("OPENAI_API_KEY", "key-of-the-scripted-server")
    monkeypatch.setenv("PYTHONSAFEPATH", "1")  # as for the console script, the present folder is not importable
    printed = ""
    for prose, language, block in steps():
        if language == "sh":
            printed = "".join(type_in(line) for line in block.splitlines() if not line.startswith(SETTING_UP))
        elif language == "text":
            figures_vary = "your figures may differ" in prose
            in_order = iter(whole_lines(printed, figures_vary))
            assert all(line in in_order for line in whole_lines(block, figures_vary)), (block, printed)
        elif found := re.search(r"to the sheet (\w+) of `(.+?)`", prose):
            book = openpyxl.load_workbook(found[2])
            for row in csv.reader(block.splitlines()):
                book[found[1]].append(row)
            book.save(found[2])
        else:
            with Path(re.search(r"(?:Save this as|add this to) `(.+?)`", prose)[1]).open("a") as file:
                file.write(block)
    assert "A-101,20,Router 2," in Path("runs/breakdown/schedule.csv").read_text()
    assert result_json("runs/rush")["changes"]["new"] == 9
    assert result_json("runs/saturday")["makespan"] < result_json("runs/rush")["makespan"]
    assert re.search("A-111,20,Router 1,.*,2027-03-04 14:00,", Path("runs/pin/schedule.csv").read_text())
    assert re.search("A-114,10,Router .*,Setter,", Path("runs/signs/schedule.csv").read_text())
    assert events("runs/balancer", "swap", operator="001-balancer")
    advice = events("runs/foreman", "reply", role="foreman")[0]["text"]
    assert advice in events("runs/foreman", "prompt", role="evolver")[0]["text"]
