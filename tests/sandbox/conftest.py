import contextlib

import pytest

from sandbox.box import Box, Limits


@pytest.fixture
def box(launcher):
    with contextlib.closing(Box(launcher, Limits(seconds=20))) as started:
        yield started
