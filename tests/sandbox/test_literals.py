import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from sandbox.literals import literals_of, with_values

TEMPLATE = "# größe 7\r\né = ('→ 8\u2028', {}, True, -{})\r\n\x0c\nx = f'{{9}}' if {} else {}  # 5\ry = 2j * {}"
SOURCE = TEMPLATE.format("1_000", ".5", "0x10", "1e-3", "3")


def test_literals_are_numbered_in_source_order():
    found = [(literal.value, literal.line) for literal in literals_of(SOURCE)]
    assert found == [(1000, 2), (0.5, 2), (16, 4), (0.001, 4), (3, 5)]


@given(st.dictionaries(st.integers(0, 4), st.floats(1e-30, 1e30) | st.integers(1, 9)))
def test_only_the_chosen_literals_change(values):
    texts = dict(enumerate(["1_000", ".5", "0x10", "1e-3", "3"])) | {n: repr(float(v)) for n, v in values.items()}
    assert with_values(SOURCE, values) == TEMPLATE.format(*texts.values())


@pytest.mark.parametrize("values", [{0: 0}, {0: -1.0}, {0: math.inf}, {0: math.nan}, {5: 1.0}, {-1: 1.0}])
def test_a_value_that_is_no_literal_or_has_no_place_is_refused(values):
    with pytest.raises(ValueError, match="literal number"):
        with_values(SOURCE, values)
