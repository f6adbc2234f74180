"""This module settles what it means when a table lists a job's operations more than once."""

import itertools
from collections import Counter

from fjsp.errors import InputError, quoted, shortened, warn
from fjsp.formats.read_options import ReadOptions
from fjsp.formats.sheets.sheet import Row
from fjsp.formats.tables.shop_table import ShopTable

Entries = list[tuple[tuple[str, str], Row]]
"""These are a job's rows, each with its operation's name and position."""
_MOST_NAMED = 10


def with_repeats(table: ShopTable, jobs: dict[str, Entries], options: ReadOptions) -> dict[str, Entries]:
    """Treat rows that say the same again as one row, or as further jobs of the same kind if read.repeats says so."""
    copies = {job: _copies(table, entries) for job, entries in jobs.items() if len(_labels(entries)) < len(entries)}
    if options.repeats == "jobs":
        return _as_jobs(table, jobs, copies)
    repeats = [(job, row) for job, own in copies.items() for entries in own[1:] for _, row in entries]
    if repeats and not options.repeats:
        job, row = repeats[0]
        count = f"{len(repeats):,} repeated rows were" if len(repeats) > 1 else "1 repeated row was"
        advice = "if each repeat is one more job, set read.repeats to jobs, or else to drop"
        if any(len(own) > 1 and len(own[0]) > len(own[-1]) for own in copies.values()):
            advice = f"rows of one operation that differ were read as a choice of machines; {advice}"
        warn(f"{table.sheet.place(row)}: {count} dropped, starting with this one of job {quoted(job)}; {advice}")
    return jobs


def _as_jobs(table: ShopTable, jobs: dict[str, Entries], copies: dict[str, list[Entries]]) -> dict[str, Entries]:
    """Make a job of each time that a job is listed, and warn where that could be told in another way."""
    named: dict[str, Entries] = {}
    uneven, joined = [], []
    for job, entries in jobs.items():
        own = copies.get(job, [entries])
        listings = _listings(table, entries) if job in copies else own
        have_same_steps = all(_labels(each) == _labels(entries) for each in listings)
        if len(own[0]) > len(own[-1]) or not _is_one_job(table, own[0]):
            own = listings
            if not have_same_steps:
                _check_each_starts_again(table, job, listings)
                uneven.append(quoted(job))
        elif len(listings) > len(own) and have_same_steps:
            joined.append(quoted(job))
        for number, listing in enumerate(own, 1):
            name = job if number == 1 else f"{job} ({number})"
            if number > 1 and name in jobs:
                raise InputError(
                    f"{table.sheet.origin}: a repeated job would get the name {quoted(name)}, which another has"
                )
            named[name] = listing
    if uneven:
        warn(
            f"{table.sheet.origin}: the repeats of {', '.join(shortened(uneven, _MOST_NAMED))} differ in their steps, "
            "and each got only those that it lists; if a row is there twice by mistake, delete it"
        )
    if joined:
        warn(
            f"{table.sheet.origin}: the steps of {', '.join(shortened(joined, _MOST_NAMED))} come again on other "
            "machines, which was read as a choice; if they are further jobs, give each a name of its own"
        )
    return named


def _labels(entries: Entries) -> set[tuple[str, str]]:
    return {label for label, _ in entries}


def _copies(table: ShopTable, entries: Entries) -> list[Entries]:
    """Sort the rows by how often each has been said: the first time, the second time and so on."""
    read = table.machines or [table.roles["machine"], table.roles["time"]]
    seen = Counter[tuple[object, ...]]()
    copies: dict[int, Entries] = {}
    for label, row in entries:
        content = (label, *map(row.cell, read))
        seen[content] += 1
        copies.setdefault(seen[content], []).append((label, row))
    return list(copies.values())


def _listings(table: ShopTable, entries: Entries) -> list[Entries]:
    """Split the rows where the job starts again: an earlier operation comes back, or one names a machine twice."""
    listings: list[Entries] = [[]]
    machines: dict[tuple[str, str], set[str]] = {}
    for label, row in entries:
        machine = row.name(table.roles.get("machine"))
        if label in machines and (label != listings[-1][-1][0] or machine in machines[label]):
            listings.append([])
            machines = {}
        machines.setdefault(label, set()).add(machine)
        listings[-1].append((label, row))
    return listings


def _is_one_job(table: ShopTable, entries: Entries) -> bool:
    """Say whether the rows can be one job. Only numbered operations may have their machines far apart."""
    options = {(label, row.name(table.roles.get("machine"))) for label, row in entries}
    are_numbered = all(any(map(str.isdigit, position)) for _, position in _labels(entries))
    return len(options) == len(entries) and (are_numbered or len(_listings(table, entries)) == 1)


def _check_each_starts_again(table: ShopTable, job: str, listings: list[Entries]) -> None:
    """Refuse repeats that are mixed with each other, since nothing says which row belongs to which."""
    first = listings[0][0][0]
    for before, listing in itertools.pairwise(listings):
        label, row = listing[0]
        if label != first or before[-1][0] == first:
            raise InputError(
                f"{table.sheet.place(row)}: the repeats of job {quoted(job)} differ, and it is not clear which rows "
                "belong together; give each repeat a name of its own, or set read.repeats to drop if it is one job"
            )
