"""Start runs and look into their folders."""

import json
import os
import subprocess
import sys
import time
from pathlib import Path

import yaml

import fjsp
from tests.shops import ROOT, SHOP
from traces import read_events

STARTED = []


def events(run, kind, **match):
    found = [event for event in read_events(getattr(run, "folder", run)) if event["event"] == kind]
    return [event for event in found if all(event.get(name) == value for name, value in match.items())]


def result_json(run):
    return json.loads((Path(getattr(run, "folder", run)) / "result.json").read_text())


def saved_schedule(folder, instance=SHOP):
    """The folder's schedule.csv, which must be feasible."""
    schedule = fjsp.read_schedule(Path(folder) / "schedule.csv", fjsp.read_instance(instance))
    assert fjsp.check(schedule) == []
    return schedule


def saved_makespan(folder, instance=SHOP):
    return saved_schedule(folder, instance).makespan


def config_file(config, name="config.yaml"):
    Path(name).write_text(yaml.safe_dump(config, sort_keys=False))
    return name


def start(module, *arguments, **options):
    environment = os.environ | {"PYTHONPATH": str(ROOT)}
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True, "env": environment}
    process = subprocess.Popen([sys.executable, "-m", module, *map(str, arguments)], **pipes | options)
    STARTED.append(process)
    return process


def command(module, *arguments, **options):
    """The exit status, standard output and standard error."""
    process = start(module, *arguments, **options)
    out, err = process.communicate(timeout=180)
    assert "Traceback" not in err, err
    return process.returncode, out, err


def wait_until(condition, seconds=90):
    """The limit only keeps a broken test from hanging."""
    deadline = time.monotonic() + seconds
    while time.monotonic() < deadline:
        try:
            if value := condition():
                return value
        except (fjsp.InputError, FileNotFoundError, IndexError):
            pass  # the run has not written that yet
        time.sleep(0.03)
    raise TimeoutError("the condition never held")
