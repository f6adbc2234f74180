"""This module converts other programs' JSON: a bare list of jobs, two matrices, or pairs with the time first."""

from pathlib import Path
from typing import Any

from fjsp.errors import InputError, quoted, warn
from fjsp.formats.sheets.headers import bare_spellings

_TIMES = ("durationmatrix", "durationsmatrix", "durations", "duration", "times", "timesmatrix", "processingtimes")
_MACHINES = ("machinesmatrix", "machinematrix", "machines", "routes", "machinesequence", "machineorder")
_HARMLESS = {"name", "metadata"}
_DEEPEST_PAIR = 6  # in levels of nesting below `jobs`


def in_our_form(data: Any, path: Path, is_time_first: bool) -> Any:
    """Return parsed JSON in the form that `from_object` reads, or unchanged if it is no known variant."""
    if isinstance(data, list):
        data = {"jobs": data}
    if isinstance(data, dict) and "jobs" not in data:
        return _from_matrices(data, path) or data
    if is_time_first and isinstance(data, dict):
        return data | {"jobs": _swapped(data["jobs"], 0)}
    return data


def _swapped(value: Any, depth: int) -> Any:
    """Turn each pair (time, machine) inside the value into (machine, time)."""
    if isinstance(value, dict) and depth < _DEEPEST_PAIR:
        return {
            key: each if key in ("after", "needs", "resources") else _swapped(each, depth + 1)
            for key, each in value.items()
        }
    if not isinstance(value, list) or depth >= _DEEPEST_PAIR:
        return value
    is_pair = len(value) == 2 and not any(isinstance(each, list | dict) for each in value)
    return value[::-1] if is_pair else [_swapped(each, depth + 1) for each in value]


def _from_matrices(data: dict[str, Any], path: Path) -> dict[str, Any] | None:
    """Convert a matrix of times and one of machines into jobs. Return None if the object lacks either."""
    matrices = {bare_spellings(key)[0]: key for key, value in data.items() if _is_matrix(value)}
    times = next((matrices[name] for name in _TIMES if name in matrices), None)
    machines = next((matrices[name] for name in _MACHINES if name in matrices), None)
    if times is None or machines is None:
        return None
    if len(data[times]) != len(data[machines]):
        raise InputError(f"{path}: {times} has {len(data[times])} rows, but {machines} has {len(data[machines])}")
    jobs = []
    for number, (own_times, route) in enumerate(zip(data[times], data[machines], strict=True), 1):
        if len(own_times) != len(route):
            raise InputError(f"{path}, job {number}: has {len(own_times)} times, but {len(route)} machines")
        jobs.append([_options(*step, f"{path}, job {number}") for step in zip(route, own_times, strict=True)])
    if unused := [key for key in data if key not in {times, machines, *_HARMLESS}]:
        listing = ", ".join(map(quoted, unused[:30]))
        warn(f"{path}: not used, and so not scheduled for: {len(unused)} of its keys, {listing}")
    return {"name": data.get("name"), "jobs": jobs}


def _is_matrix(value: object) -> bool:
    return isinstance(value, list) and bool(value) and all(isinstance(row, list) for row in value)


def _options(machines: Any, times: Any, place: str) -> list[list[Any]]:
    """Pair an operation's machines with its times. A cell may list several machines, with one time or one each."""
    machines = machines if isinstance(machines, list) else [machines]
    times = times if isinstance(times, list) else [times] * len(machines)
    if len(times) != len(machines):
        raise InputError(f"{place}: an operation has {len(times)} times, but {len(machines)} machines")
    return [list(pair) for pair in zip(machines, times, strict=True)]
