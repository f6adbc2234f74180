import shutil

import pytest

from evolution.kernels.source_digest import source_digest
from tests.shops import ROOT


@pytest.mark.parametrize(
    ("edited", "changes"),
    [("genetic/move_kinds.py", True), ("kernels/random_streams.py", True), ("stop_rules.py", False)],
)
def test_a_kernel_is_compiled_again_just_when_something_that_it_imports_changes(tmp_path, edited, changes):
    for package in ("evolution", "fjsp"):
        shutil.copytree(ROOT / package, tmp_path / package, ignore=shutil.ignore_patterns("__pycache__"))
    with (tmp_path / "evolution" / edited).open("a") as file:
        file.write("WINDOW = 7\n")
    module = "evolution.genetic.crossover"
    assert (source_digest(module, tmp_path) != source_digest(module)) == changes
