"""This module finds what `previous` names: the plan's rows and, in a run folder, the shop that they were made for."""

import contextlib
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from fjsp.calendars import Calendar, calendars
from fjsp.errors import InputError, warn
from fjsp.formats.file_text import read_bytes
from fjsp.formats.json.json_format import read_saved
from fjsp.formats.plans.schedule_rows import Plan, read_plan
from fjsp.formats.sheets.sheet import Sheet
from fjsp.instance import Instance, Operation
from fjsp.substitutes import current_version


@dataclass(frozen=True)
class EarlierRun:
    """This holds an earlier plan. Its `shop` is None for a schedule.csv that stands alone."""

    plan: Plan
    shop: Instance | None
    folder: Path

    @classmethod
    def at(cls, path: Path, order: str | None) -> "EarlierRun":
        if path.suffix.lower() == ".xlsx":
            if not current_version(path.with_name("schedule.csv")).is_file():
                raise InputError(f"previous: {path} is for people; name its run folder, or the schedule.csv in it")
            path = path.parent
        folder = path if path.is_dir() else path.parent
        if path.is_dir():
            path = current_version(path / "schedule.csv")
        elif (current := current_version(path)) != path:
            advice = "name the folder to use that"
            warn(f"previous: {path} is not its run's last schedule, which is in {current.name}; {advice}")
        plan, shop = read_plan(path, order), None
        if (folder / "trace.jsonl").is_file():
            with contextlib.suppress(InputError):
                shop = read_saved(current_version(folder / "instance.json"))
        if shop and shop.clock:
            plan = Plan(plan.rows, [shop.clock])
        return cls(plan, shop, folder)

    @cached_property
    def operations(self) -> dict[tuple[str, str], Operation]:
        """Those of its shop, by the names of job and operation."""
        return {(job.name, step.name): step for job in (self.shop.jobs if self.shop else ()) for step in job.operations}

    @cached_property
    def calendars(self) -> dict[str, Calendar]:
        return dict(zip(self.shop.machines, calendars(self.shop), strict=True)) if self.shop else {}

    def filled_in_progress(self) -> Sheet | None:
        """Return the sheet Progress of the run's schedule.xlsx, if somebody has reported anything in it."""
        file = current_version(self.folder / "schedule.xlsx")
        if not (self.shop and self.shop.clock and file.is_file()):
            return None
        # Late, since openpyxl is slow to import.
        from fjsp.formats.plans.progress_form import TITLE, has_new_reports
        from fjsp.formats.sheets.workbook import read_sheets

        sheet = next((each for each in read_sheets(read_bytes(file), file) if each.title == TITLE), None)
        return sheet if sheet and has_new_reports(sheet, self.shop) else None
