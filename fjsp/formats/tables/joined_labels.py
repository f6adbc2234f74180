"""This module notices labels that give a job and its step in one, such as J2-3, which would each be read as a job."""

import itertools
import re
from collections import defaultdict

from fjsp.errors import InputError, quoted, warn
from fjsp.formats.read_options import ReadOptions
from fjsp.formats.sheets.sheet import is_total
from fjsp.formats.tables.ambiguities import LayoutError
from fjsp.formats.tables.shop_table import ShopTable
from fjsp.formats.tables.steps import Step

_QUERY = 'split them with the query in docs/importing.md, section "One label for job and step"'
_SEPARATED = re.compile(r"(.*[^\W_])[\W_]+(?:[^\W\d_]+[\W_]*)?(\d{1,4})[)\]}]?")  # J2-3, Job 2 Op 3, O(2,3)
_LETTERED = re.compile(r"(.*\d)[^\W\d_]+(\d{1,4})")  # J2O3
_PACKED = tuple(re.compile(rf"(\D*\d+)(\d{{{digits}}})") for digits in (3, 2, 1))  # j0203, O23
_SAYS_SO = re.compile(r"(?:j|job|o|op)?[\W_]*\d", re.IGNORECASE)


def check_labels_are_jobs(table: ShopTable, jobs: dict[str, list[Step]], options: ReadOptions) -> None:
    """Refuse jobs whose names look like job and step, or warn if they may well be the names of lots or parts."""
    has_operations = "operation" in table.roles
    if options.times or (has_operations and any(len(steps) > 1 for steps in jobs.values())):
        return
    labels = list(jobs)
    if not (pattern := _splitting(labels)):
        return
    problem = f"{table.sheet.place(table.header, table.roles['job'])}: {_description(labels, pattern)}"
    has_own_steps = table.is_flow or all(len(steps) > 1 for steps in jobs.values())
    may_be_lots = not _name_a_job(labels) and (has_own_steps or pattern in _PACKED)
    if not (has_operations or may_be_lots):
        other = "If each is a job of its own, set read.times to steps (it visits all its machines) or choices (one)"
        raise InputError(f"{problem}; {_QUERY}. {other}")
    times = "steps" if table.is_flow or not table.machines else "choices"
    warn(f"{problem}, but each was read as a job; if they are steps, {_QUERY}, or else set read.times to {times}")


def check_no_column_joins_labels(table: ShopTable) -> None:
    """Explain a table without a job column, if its first column or its operations hold the jobs too."""
    for column in dict.fromkeys((table.roles.get("operation", 0), 0)):
        names = dict.fromkeys(row.name(column) for row in table.rows)
        labels = [name for name in names if name and not is_total(name)]
        if (pattern := _splitting(labels)) and (pattern not in _PACKED or _name_a_job(labels)):
            other = "If each is a job of its own, name the column in read.columns.job, and set read.times"
            raise LayoutError(
                f"{table.sheet.place(table.header, column)}: {_description(labels, pattern)}; {_QUERY}. {other}"
            )


def _name_a_job(labels: list[str]) -> bool:
    """Say whether the labels start as the textbook's do, with J or O and a number."""
    return all(label[0].isalpha() and _SAYS_SO.match(label) for label in labels)


def _description(labels: list[str], pattern: re.Pattern[str]) -> str:
    job, step = next(found.groups() for label in labels[::-1] if (found := pattern.fullmatch(label)))
    return (
        f"the labels look like job and step in one, as {quoted(labels[-1])} for step {int(step)} of job {quoted(job)}"
    )


def _splitting(labels: list[str]) -> re.Pattern[str] | None:
    """Return the pattern that splits the labels into jobs whose steps all count up from the same start, if any."""
    for pattern in (_SEPARATED, _LETTERED, *_PACKED):
        steps: dict[str, list[int]] = defaultdict(list)
        for label in labels:
            if len(label) > 60 or not (found := pattern.fullmatch(label)):
                break
            steps[found[1]].append(int(found[2]))
        else:
            is_packed = pattern in _PACKED
            is_one_job = not is_packed and len(steps) == 1 and _name_a_job(list(steps))
            are_several = len(steps) > 1 and not (is_packed and _are_evenly_spaced(labels))
            if len(steps) < len(labels) and (is_one_job or are_several) and _count_up(list(steps.values()), is_packed):
                return pattern
    return None


def _count_up(jobs: list[list[int]], is_packed: bool) -> bool:
    """Say whether every job's steps are 1, 2, 3, or 0, 1, 2, or else tens from 10 on."""
    if all(min(steps) == 10 and not any(step % (10 if is_packed else 5) for step in steps) for steps in jobs):
        return True
    return any(all(sorted(steps) == [*range(first, first + len(steps))] for steps in jobs) for first in (0, 1))


def _are_evenly_spaced(labels: list[str]) -> bool:
    """Say whether the labels just count, as J10 to J25 do."""
    numbers = sorted({int(re.sub(r"\D", "", label)) for label in labels})
    return len({later - earlier for earlier, later in itertools.pairwise(numbers)}) == 1
