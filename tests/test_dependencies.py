"""What the code imports is declared, and what is declared has a known good version."""

import ast
import sys
import tomllib
from importlib.metadata import packages_distributions

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from tests.shops import ROOT

PYPROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))
PACKAGES = PYPROJECT["tool"]["hatch"]["build"]["targets"]["wheel"]["packages"]
DECLARED = {canonicalize_name(each.name): each for each in map(Requirement, PYPROJECT["project"]["dependencies"])}


def imported_modules():
    for path in (path for package in PACKAGES for path in (ROOT / package).rglob("*.py")):
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.Import):
                yield from (alias.name for alias in node.names)
            elif isinstance(node, ast.ImportFrom) and not node.level:
                yield node.module


def test_every_imported_package_is_declared():
    foreign = {name.split(".")[0] for name in imported_modules()} - {*PACKAGES, *sys.stdlib_module_names}
    providers = packages_distributions()
    missing = {name for name in foreign if not DECLARED.keys() & map(canonicalize_name, providers.get(name, [name]))}
    assert missing == {"distributed"}  # which the `dask` extra brings


def test_each_dependency_has_a_known_good_version_within_its_range():
    lines = (ROOT / "constraints.txt").read_text("utf-8").splitlines()
    pins = [Requirement(line) for line in lines if not line.startswith("#")]
    versions = {canonicalize_name(pin.name): str(pin.specifier).removeprefix("==") for pin in pins}
    assert [
        name for name, each in DECLARED.items() if name not in versions or versions[name] not in each.specifier
    ] == []
