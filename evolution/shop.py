"""An instance as the flat arrays that kernels read."""

from typing import NamedTuple

import numpy as np

from evolution.compiled import Array
from fjsp.instance import Instance


class Shop(NamedTuple):
    """Operations are numbered job after job, and options operation after operation."""

    first_operation: Array  # by job, with one more entry at the end
    job: Array  # by operation
    min_duration: Array
    flexibility: Array
    first_option: Array  # by operation, with one more entry at the end
    machine: Array  # by option
    duration: Array
    first_slot: Array  # by machine: where its queue starts in an array that has one slot for each option
    ticks_per_unit: float

    @property
    def job_count(self) -> int:
        return len(self.first_operation) - 1

    @property
    def operation_count(self) -> int:
        return len(self.job)

    @property
    def machine_count(self) -> int:
        return len(self.first_slot) - 1


def _offsets(sizes: Array) -> Array:
    return np.concatenate(([0], np.cumsum(sizes))).astype(np.int64)


def flatten(instance: Instance) -> Shop:
    sizes = np.array([len(job.operations) for job in instance.jobs], np.int64)
    flexibility = np.array([len(operation.options) for operation in instance.operations], np.int64)
    options = [option for operation in instance.operations for option in operation.options]
    machine = np.array([option.machine for option in options], np.int64)
    duration = np.array([option.duration for option in options], np.int64)
    first_option = _offsets(flexibility)
    return Shop(
        first_operation=_offsets(sizes),
        job=np.repeat(np.arange(len(sizes), dtype=np.int64), sizes),
        min_duration=np.minimum.reduceat(duration, first_option[:-1]),
        flexibility=flexibility,
        first_option=first_option,
        machine=machine,
        duration=duration,
        first_slot=_offsets(np.bincount(machine, minlength=len(instance.machines))),
        ticks_per_unit=10.0**instance.decimals,
    )
