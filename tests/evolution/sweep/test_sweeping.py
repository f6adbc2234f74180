import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from evolution.sweep.chains import BACKWARDS, FORWARDS, new_chains, scale_of
from evolution.sweep.sweeping import ONE, SweepParameters, anneal_in_sweeps
from tests.evolution.batches import Batch
from tests.oracle import optimum
from tests.shops import seeds, shop_of, shops


def swept(batch, laps, temperature, softness=0.0, cooling=1.0, cost=None, restlessness=ONE, halted=0):
    """The chains after a walk from the batch's first solution, and the walk's sequence and choice."""
    shop, chains = batch.shop, new_chains(batch.shop)
    cost = np.zeros(len(shop.machine)) if cost is None else np.array(cost) * scale_of(shop)
    by_gene = np.full(shop.operation_count, restlessness, np.int32), cost.astype(np.int32)
    course = SweepParameters(
        laps, temperature * scale_of(shop), cooling, softness, *by_gene, np.full(1, halted, np.uint8)
    )
    solution = batch.solutions.sequence[0].copy(), batch.solutions.choice[0].copy()
    anneal_in_sweeps(chains, shop, *solution, course, batch.streams[0].copy(), shop.is_flexible)
    return chains, *solution


def ends(shop, sequence, choice, durations):
    """Each operation as early as its order allows."""
    job_free, machine_free, end = {}, {}, [0] * len(sequence)
    for operation in sequence:
        job, machine = shop.job[operation], shop.machine[choice[operation]]
        start = max(job_free.get(job, 0), machine_free.get(machine, 0))
        end[operation] = job_free[job] = machine_free[machine] = start + int(durations[choice[operation]])
    return end


@settings(max_examples=100)
@given(shops(jobs=6, operations=5, factories=2), seeds, st.integers(1, 6), st.sampled_from([0, 1, 50]), st.booleans())
def test_a_walk_leaves_a_valid_solution_at_any_heat(instance, seed, laps, temperature, is_soft):
    batch = Batch(instance, seed)
    _, sequence, choice = swept(batch, laps, temperature, softness=3.0 * is_soft)
    for steps in batch.oracle.steps:
        assert [operation for operation in sequence if operation in steps] == steps
    shop, before = batch.shop, batch.solutions.choice[0]
    assert ((choice - shop.first_option[:-1]) // shop.flexibility).tolist() == (
        ((before - shop.first_option[:-1]) // shop.flexibility).tolist()
    )


@settings(max_examples=100)
@given(shops(jobs=6, operations=5), seeds, st.integers(0, 4))
def test_without_softness_the_lengths_are_those_of_the_schedule(instance, seed, laps):
    batch = Batch(instance, seed)
    chains, sequence, choice = swept(batch, laps, temperature=2)
    assert chains.reach[FORWARDS, : len(sequence)].tolist() == ends(batch.shop, sequence, choice, chains.scaled)
    for operation in sequence:
        assert chains.machine_before[BACKWARDS, chains.machine_before[FORWARDS, operation]] == operation


@settings(max_examples=150)
@given(shops(jobs=6, operations=5), seeds)
def test_moves_are_judged_exactly_so_a_cold_walk_never_gets_longer(instance, seed):
    batch = Batch(instance, seed)
    scaled = new_chains(batch.shop).scaled
    lengths = [max(ends(batch.shop, *swept(batch, laps, temperature=0)[1:], scaled)) for laps in range(1, 4)]
    lengths.insert(0, max(ends(batch.shop, batch.sequence[0], batch.choice[0], scaled)))
    assert lengths == sorted(lengths, reverse=True)


def test_cooling_finds_the_optimum_of_a_small_shop():
    jobs = [
        [{0: 3, 1: 5}, {1: 2}, {2: 2}],
        [{0: 2}, {2: 1, 1: 3}, {1: 4}],
        [{1: 4}, {2: 3, 0: 4}],
        [{2: 5}, {0: 3}],
    ]
    instance = shop_of(jobs, 3)
    batches = [Batch(instance, seed) for seed in range(5)]
    found = [each.oracle.decode(*swept(each, 2000, 2, 3.0, cooling=0.998)[1:])[2] for each in batches]
    assert min(found) == optimum(instance) < min(each.solutions.makespan[0] for each in batches)


def test_an_options_cost_steers_the_choice_of_machine():
    batch = Batch(shop_of([[{0: 5, 1: 5}]] * 6, 2), 0)
    assert set(batch.shop.machine[swept(batch, 3, temperature=0, cost=[100, 0] * 6)[2]]) == {1}


def test_only_a_restless_operation_moves_for_nothing():
    batch = Batch(shop_of([[{0: 5}]] * 8, 1), 0)
    assert swept(batch, 5, temperature=1, restlessness=0)[1].tolist() == batch.sequence[0]
    assert swept(batch, 5, temperature=1)[1].tolist() != batch.sequence[0]


def test_a_halt_ends_a_walk_of_any_length():
    batch = Batch(shop_of([[{0: 5}, {1: 2}]] * 3, 2), 0)
    assert sorted(swept(batch, 10**15, temperature=1, halted=1)[1]) == list(range(6))


def test_very_long_times_fit_the_chains():
    batch = Batch(shop_of([[{0: 10**12}, {1: 1}, {0: 10**11}]] * 40, 2), 0)
    chains, _, _ = swept(batch, 5, temperature=10**11, softness=3.0)
    assert chains.reach.min() == 0 and chains.reach.max() < 2**30
