"""This module looks up the setup time between two families on a machine."""

from fjsp.instance import Instance, Tooling


class SetupTimes:
    """This indexes a shop's setup rows. Its memory grows with the rows, and not with the pairs of families."""

    def __init__(self, instance: Instance) -> None:
        self._times: dict[tuple[int | None, str | None, str], int] = {}
        for row in instance.setups:
            for machine in (None,) if row.machines is None else row.machines:
                self._times[machine, row.source, row.target] = row.time

    def between(self, machine: int, source: str | None, target: str | None) -> int:
        """Return the setup in ticks. None stands for no family, and as a `source` also for an empty machine."""
        if target is None:
            return 0
        find = self._times.get
        time = find((machine, source, target), find((None, source, target)))
        if time is None and source != target:
            time = find((machine, None, target), find((None, None, target)))
        return time or 0

    def change(self, machine: int, source: Tooling, target: Tooling) -> int:
        """Return all the setup between two operations: that of their families, and that of a new step's lot."""
        if not target.lot:
            return self.between(machine, source.family, target.family)
        if source.lot and (source.job, source.lot.step) == (target.job, target.lot.step):
            return 0
        return self.between(machine, source.family, target.family) + dict(target.lot.setups).get(machine, 0)
