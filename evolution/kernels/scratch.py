"""The working memory that the decoder and the other kernels share."""

from typing import NamedTuple

import numpy as np

from evolution.kernels.compiled import Array
from evolution.kernels.gap_tree import new_gap_tree
from evolution.kernels.lanes import Lanes, new_lanes
from evolution.kernels.shop import Shop

_LONG_QUEUE = 512  # options on one machine; beyond, a tree finds a gap sooner than a scan does


class Scratch(NamedTuple):
    """One thread's working memory."""

    next_operation: Array  # by job
    job_time: Array
    queue_length: Array  # by machine
    last_operation: Array
    gap_root: Array
    busy_from: Array  # by slot: each machine's busy spans, in time order
    busy_until: Array
    gap_tree: Array  # in place of the spans, for machines with a long queue
    end: Array  # by operation
    keys: Array
    spare_keys: Array
    spare: Array
    genes: Array
    positions: Array
    lanes: tuple[Lanes, Lanes] | None  # in a shop with resources


def new_scratch(shop: Shop, long_queue: int = _LONG_QUEUE) -> Scratch:
    def zeros(size: int, *names: str) -> dict[str, Array]:
        return {name: np.zeros(size, np.int64) for name in names}

    has_long_queue = np.diff(shop.first_slot) > long_queue
    return Scratch(
        **zeros(shop.job_count, "next_operation", "job_time"),
        **zeros(shop.machine_count, "queue_length", "last_operation"),
        **zeros(len(shop.machine), "busy_from", "busy_until"),
        **zeros(shop.operation_count, "end", "keys", "spare_keys", "spare", "genes", "positions"),
        lanes=(new_lanes(shop.modes), new_lanes(shop.modes)) if shop.modes else None,
        gap_root=np.where(has_long_queue, 0, -1),  # -1 for a machine that is scanned
        gap_tree=new_gap_tree(shop.operation_count, shop.machine_count) if has_long_queue.any() else new_gap_tree(0, 0),
    )
