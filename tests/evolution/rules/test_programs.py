from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from evolution.rules.instructions import ARITY, INSTRUCTIONS, REDUCTIONS, run_on
from evolution.rules.program import MOST_CONSTANTS, MOST_STEPS, Program
from sandbox.traced import Traced
from tests.sandbox.programs import interpret

SIZES = [1e-310, 1e-12, 9e-6, 2e-5, 0.5, 1, 2, 3, 7.25, 700, 800, 1e300, np.inf]
VALUES = [0, np.nan, *SIZES, *(-size for size in SIZES)]


def assert_like_numpy(name, features):
    program = Program(len(features), (), ((INSTRUCTIONS.index(name), *[*range(len(features)), 0, 0][:3]),))
    with np.errstate(all="ignore"):
        expected = np.full(features.shape[1], getattr(np, name)(*features), float)
    np.testing.assert_allclose(run_on(program.code, features), expected, rtol=1e-10, atol=1e-320)


@pytest.mark.parametrize("name", [name for name in INSTRUCTIONS if name not in REDUCTIONS])
def test_an_instruction_gives_what_numpy_does_on_odd_numbers(name):
    assert_like_numpy(name, np.array([*product(VALUES, repeat=ARITY[name])]).T)


@pytest.mark.parametrize("name", INSTRUCTIONS)
def test_an_instruction_reads_its_whole_queue_and_no_more(name):
    random = np.random.default_rng(0)
    for count, sign in product(range(1, 21), (1, -1)):  # one sign, so that a 0 from beyond the queue would show
        features = sign * random.lognormal(size=(ARITY[name], count))
        assert_like_numpy(name, features)
        features[0, random.integers(count)] = random.choice([np.nan, np.inf, 0])
        assert_like_numpy(name, features)


@settings(max_examples=300)
@given(st.lists(st.tuples(st.integers(-1, len(INSTRUCTIONS)), *[st.integers(-1, 5)] * 3), min_size=1, max_size=3))
def test_a_program_is_accepted_just_if_it_reads_only_filled_registers(steps):
    is_sound = all(
        code in range(len(INSTRUCTIONS)) and set(read) <= set(range(4 + place))
        for place, (code, *read) in enumerate(steps)
    )
    if not is_sound:
        with pytest.raises(ValueError, match="unknown instruction or register"):
            Program(3, (1.5,), tuple(steps))
        return
    features = np.random.default_rng(0).normal(size=(3, 11))
    tidy = [(code, *[*read[: ARITY[INSTRUCTIONS[code]]], 0, 0][:3]) for code, *read in steps]
    expected = interpret(Traced((1.5,), tuple(tidy), ()), features)
    np.testing.assert_allclose(run_on(Program(3, (1.5,), tuple(steps)).code, features), expected, atol=1e-9)


@pytest.mark.parametrize(
    "change",
    [
        {"steps": ()},
        {"steps": ((0, 0, 0, 0),) * (MOST_STEPS + 1)},
        {"steps": ((0, 0),)},
        {"constants": (1.0,) * (MOST_CONSTANTS + 1)},
        {"tunable": ((1, 0),)},
        {"tunable": ((-1, 0),)},
        *({"constants": (value,)} for value in (0.0, -1.0, np.inf, np.nan)),
    ],
)
def test_bad_data_is_refused(change):
    good = {"features": 2, "constants": (1.0,), "steps": ((0, 0, 2, 0),), "tunable": ((0, 0),)}
    Program(**good)
    with pytest.raises(ValueError):
        Program(**good | change)
