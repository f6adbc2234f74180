"""Write a shop's times for people: with weekdays and units if it has dates, and else as plain numbers."""

from dataclasses import dataclass

from fjsp.dates import day_text, due_text
from fjsp.instance import Instance


@dataclass(frozen=True)
class Moments:
    """Turns ticks into text, and None into "-"."""

    shop: Instance

    @property
    def job_word(self) -> str:
        return "order" if self.shop.clock else "job"

    def moment(self, ticks: int | None) -> str:
        if ticks is None or not self.shop.clock:
            return self.length(ticks)
        return day_text(self.shop.clock.date_of(ticks, self.shop.decimals).replace(second=0))

    def due(self, ticks: int | None) -> str:
        if ticks is None or not self.shop.clock:
            return self.length(ticks)
        return due_text(self.shop.clock.date_of(ticks, self.shop.decimals))

    def length(self, ticks: int | None, is_signed: bool = False) -> str:
        return "-" if ticks is None else ("+" if is_signed and ticks > 0 else "") + self.shop.length_text(ticks)
