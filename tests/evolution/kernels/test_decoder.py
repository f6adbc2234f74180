"""The decoder's two ways to find a gap, and its sort."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import fjsp
from benchmarks.generate_plant import generate_plant
from evolution.kernels.decoder import decode_rows
from evolution.kernels.scratch import new_scratch
from tests.evolution.batches import Batch
from tests.rich_shops import rich_shops
from tests.shops import seeds, shop_of, shops


def assert_tree_and_scan_agree(instance, seed):
    batch = Batch(instance, seed, decoded=False)
    by_tree, by_scan = batch.solutions.take(batch.rows), batch.solutions.take(batch.rows)
    decode_rows(batch.rows, new_scratch(batch.shop, long_queue=0), batch.shop, by_tree)
    decode_rows(batch.rows, new_scratch(batch.shop, long_queue=10**9), batch.shop, by_scan)
    assert (by_tree.start == by_scan.start).all() and (by_tree.sequence == by_scan.sequence).all()


@given(st.one_of(shops(), rich_shops(jobs=6, operations=4, factories=2)), seeds)
def test_the_tree_finds_the_gap_that_a_scan_finds(instance, seed):
    assert_tree_and_scan_agree(replace(instance, setups=()), seed)


def test_the_same_holds_for_long_queues_with_shifts():
    assert_tree_and_scan_agree(replace(fjsp.build_instance(generate_plant(3000, everything=True)), setups=()), 0)


@pytest.mark.parametrize("tick", [1, 10**10])
def test_a_long_sequence_comes_out_in_start_order_however_large_its_times(tick):
    batch = Batch(shop_of([[{job % 3: tick * (1 + job % 7)}] for job in range(20_000)], 3), 0, size=1)
    sequence, start = batch.solutions.sequence[0], batch.solutions.start[0]
    assert sorted(sequence) == list(range(20_000)) and (np.diff(start[sequence]) >= 0).all()
