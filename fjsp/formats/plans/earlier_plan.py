"""This module joins today's shop, an earlier plan and the present moment into one instance that needs no other file."""

import contextlib
import warnings
from dataclasses import dataclass, replace
from datetime import datetime
from pathlib import Path
from typing import Any

from fjsp.errors import InputError, quoted, warn
from fjsp.formats.date_cells import date_readings, read_date
from fjsp.formats.json.json_format import as_object
from fjsp.formats.json.plain_lists import from_object
from fjsp.formats.numerals import Time, exact_time
from fjsp.formats.plans.doubts import warn_of_doubts
from fjsp.formats.plans.earlier_run import EarlierRun
from fjsp.formats.plans.plan_matching import PlanMatcher
from fjsp.formats.read_options import ReadOptions
from fjsp.formats.reading import read_shop
from fjsp.instance import Instance
from fjsp.pins import reservations_for
from fjsp.remainder import remainder_of


@dataclass(frozen=True)
class Rescheduling:
    """This reads a shop under the config's `previous` and `now`, and its `read` keys."""

    previous: str | None
    now: object
    options: dict[str, Any]

    def read(self, source: str, shop: Instance | None = None) -> Instance:
        """Read the shop at `source`, or take `shop` if it is read already, and add the earlier plan and `now`.

        Times count from the same start as they did in the earlier plan.
        """
        given = {key: value for key, value in self.options.items() if value is not None}
        earlier = EarlierRun.at(Path(self.previous), given.get("dates")) if self.previous else None
        if earlier and len(earlier.plan.clocks) > 1 and (today := self._about_today(source, shop, given)):
            earlier = replace(earlier, plan=earlier.plan.nearest_to(today))
        clock = earlier.plan.clocks[0]._asdict() if earlier and earlier.plan.clocks else {}
        progress = earlier.filled_in_progress() if earlier else None
        is_saved = shop is not None and (shop.has_earlier_plan or shop.now is not None)
        shop = shop or read_shop(source, ReadOptions(**clock | given), progress)
        if progress and not shop.products:
            warn(f"{progress.origin}: its sheet Progress is not used, since only a planner's tables take reports so")
        if earlier or self.now is not None:
            shop = self._joined(shop, earlier, source)
        if shop.now is not None and (earlier or not is_saved):
            warn_of_doubts(shop, source, self.previous)
        try:
            reservations_for(remainder_of(shop))
        except InputError as error:
            raise InputError(f"{source}: {error}") from None
        return shop

    def _joined(self, shop: Instance, earlier: EarlierRun | None, source: str) -> Instance:
        data = as_object(shop)
        if self.now is not None:
            data["now"] = time_of_now(self.now, shop, self.options.get("dates"), "now")
        if earlier:
            now = exact_time(data["now"], "now") if "now" in data else None
            PlanMatcher(shop, earlier, now).add_to(data, str(self.previous))
        return replace(from_object(data, "", source, quiet=True), layout=shop.layout, as_read=shop.as_read)

    def _about_today(self, source: str, shop: Instance | None, given: dict[str, Any]) -> datetime | None:
        """Return a date near the plan, which settles whether its days or its months come first."""
        if len(readings := set(date_readings(self.now).values())) == 1:
            return readings.pop()
        with warnings.catch_warnings(action="ignore"), contextlib.suppress(InputError):  # it is read again
            shop = shop or read_shop(source, ReadOptions(**given))
        return shop.clock.start if shop and shop.clock else None


def time_of_now(given: object, shop: Instance, order: str | None, key: str) -> Time:
    """Read the present moment, which is a date or a number in the shop's unit. Messages blame `key`."""
    if not date_readings(given):
        try:
            return exact_time(given, key)
        except InputError:
            raise InputError(
                f"{key}: expected a number or a date such as 2027-01-04 10:00, not {quoted(given)}"
            ) from None
    if not shop.clock:
        raise InputError(f"{key}: is a date, but the shop has none; give a number, or set read.start and read.unit")
    return max(0, shop.clock.time_of(read_date(given, order, key)))
