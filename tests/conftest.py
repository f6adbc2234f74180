import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from sandbox.launcher import shared_launcher
from tests.model_server import ModelServer
from tests.runs import STARTED
from tests.shops import SHOP
from traces.command import collect_less_garbage

collect_less_garbage()
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # its idle threads spin, in each of the tests' many processes
settings.register_profile(
    "quick", max_examples=60, derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("quick")
SLOW = ("test_tutorial", "tests/graph/", "tests/released_api/", "test_a_week", "test_resources", "test_real_shops")
DATA = os.environ.get("FJSP_DATA")
DATA_FOLDER = Path(DATA or ".").absolute()
DATA_FOLDER = DATA_FOLDER.parent if DATA_FOLDER.name == "fjsplib" else DATA_FOLDER


@pytest.fixture(autouse=True)
def isolated(tmp_path, monkeypatch):
    """No test sees the user's keys or endpoints, or writes into the checkout."""
    for name in list(os.environ):
        if name.startswith(("OPENAI_", "AZURE_OPENAI", "LANGSMITH_", "LANGCHAIN_")) or name.lower().endswith("_proxy"):
            monkeypatch.delenv(name)
    monkeypatch.delenv("FJSP_DATA", raising=False)
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    monkeypatch.chdir(tmp_path)
    yield
    while STARTED:  # a failed test must not leave an endless run behind
        with STARTED.pop() as process:
            process.kill()


@pytest.fixture(scope="session", autouse=True)
def launcher():
    with shared_launcher() as shared, shared_launcher(with_numba=True):
        yield shared


@pytest.fixture(scope="session")
def data():
    if not DATA:
        pytest.skip("FJSP_DATA does not name a folder of public instances")
    return DATA_FOLDER


@pytest.fixture
def server():
    with ModelServer() as running:
        yield running


@pytest.fixture
def config(tmp_path):
    """A short run that stalls often and gives one schedule for a seed."""
    return {
        "instance": str(SHOP),
        "out": str(tmp_path / "run"),
        "stop": {"generations": 30},
        "search": {"local_search": "critical_swap", "population": 12},
        "operators": {"swap": "blocking", "epsilon": 1},
    }


@pytest.fixture
def llm_config(config, server):
    return config | {"llm": {"model": "scripted", "base_url": server.url}}


def pytest_collection_modifyitems(items):
    """The slowest files go first, or one process would still be at them when the others have long finished."""
    items.sort(key=lambda item: not any(part in item.nodeid for part in SLOW))
