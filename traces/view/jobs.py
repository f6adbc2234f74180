"""List when each job of a run's best schedule ends, against its due date."""

from pathlib import Path
from typing import Any, NamedTuple

from fjsp.analysis.delays import causes_of_lateness, causes_text
from fjsp.analysis.performance import job_ends
from fjsp.formats.json.json_format import read_saved
from fjsp.formats.plans.schedule_csv import read_schedule
from fjsp.schedule import Schedule
from fjsp.substitutes import current_version
from fjsp.times import to_number
from traces.folder import INSTANCE, SCHEDULE
from traces.view.history import RunHistory
from traces.view.moments import Moments


class JobRow(NamedTuple):
    """Holds one job in the user's names and unit. Lateness is below 0 if it is early, and None with no due date."""

    job: str
    end: int | float
    due: int | float | None
    lateness: int | float | None
    weight: int | float
    waited: str | None  # why it is late, in words
    end_at: str | None  # in a shop with dates
    due_at: str | None
    causes: list[dict[str, Any]]
    end_text: str  # these three are for people
    due_text: str
    lateness_text: str
    columns: dict[str, str]

    @property
    def is_late(self) -> bool:
        return self.lateness is not None and self.lateness > 0


def saved_schedule(folder: Path) -> Schedule | None:
    """Read the run's best schedule. Return None if it has not written one yet."""
    file = current_version(folder / SCHEDULE)
    if not file.exists():
        return None
    return read_schedule(file, read_saved(current_version(folder / INSTANCE)))


def dated_jobs(history: RunHistory) -> list[JobRow]:
    """Return the run's job rows. A shop without due dates has none, so its files need not be read."""
    schedule = saved_schedule(history.folder) if "due_dates" in history.about.get("traits", ()) else None
    return job_rows(schedule) if schedule else []


def job_rows(schedule: Schedule) -> list[JobRow]:
    """Return a row for each job. The largest lateness comes first, and jobs without a due date last."""
    shop = schedule.instance
    causes, moments = causes_of_lateness(schedule), Moments(shop)
    rows = []
    for each in sorted(job_ends(schedule), key=lambda e: (e.due is None, -(e.lateness or 0), -e.end)):
        job = shop.jobs[each.job]
        due, lateness = (None if t is None else to_number(t, shop.decimals) for t in (each.due, each.lateness))
        weight = job.weight if isinstance(job.weight, int) else float(job.weight)
        end_at, due_at = (
            shop.time_text(ticks) if shop.clock and ticks is not None else None for ticks in (each.end, each.due)
        )
        own = causes.get(each.job, [])
        shares = [
            {"cause": kind, "time": to_number(ticks, shop.decimals), "names": names} for kind, ticks, names in own
        ]
        rows.append(
            JobRow(
                job=job.name,
                end=to_number(each.end, shop.decimals),
                due=due,
                lateness=lateness,
                weight=weight,
                waited=causes_text(schedule, own) or None,
                end_at=end_at,
                due_at=due_at,
                causes=shares,
                end_text=moments.moment(each.end),
                due_text=moments.due(each.due),
                lateness_text=moments.length(each.lateness, is_signed=True),
                columns={**({"Makes": job.note} if job.note else {}), **dict(job.columns)},
            )
        )
    return rows
