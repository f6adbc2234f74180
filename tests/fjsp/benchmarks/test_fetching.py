import hashlib
import threading
from functools import partial
from http.server import HTTPServer, SimpleHTTPRequestHandler

import pytest

import fjsp
import graph
from fjsp.benchmarks import catalogue, fetching
from fjsp.cli import main
from tests.runs import result_json

TINY = b"1 1\n1 1 1 5\n"


@pytest.fixture
def mirror(tmp_path, monkeypatch):
    """A family of one file, served on loopback."""
    entries = {"kacem/tiny": catalogue.Entry("kacem/tiny", 5, 5, "", hashlib.sha256(TINY).hexdigest())}
    for module in (catalogue, fetching):
        monkeypatch.setattr(module, "catalogue", lambda: entries)
    monkeypatch.setattr(catalogue, "user_cache_path", lambda name: tmp_path / "cache")
    file = tmp_path / "site" / "KacemHammadiBorne2002" / "tiny.txt"
    file.parent.mkdir(parents=True)
    with HTTPServer(("127.0.0.1", 0), partial(SimpleHTTPRequestHandler, directory=tmp_path / "site")) as server:
        threading.Thread(target=server.serve_forever, args=(0.02,), daemon=True).start()
        yield file, ["fetch", "kacem", "--url", f"http://127.0.0.1:{server.server_port}"]
        server.shutdown()


def test_a_fetched_family_works_by_name_and_is_not_downloaded_twice(mirror, capsys):
    file, fetch = mirror
    with pytest.raises(fjsp.InputError, match="python -m fjsp fetch kacem"):
        fjsp.read_instance("kacem/tiny")
    file.write_bytes(TINY)
    assert main(fetch) == 0 and "CC BY-SA 4.0" in capsys.readouterr().out
    file.unlink()
    assert main(fetch) == 0 and fjsp.read_instance("kacem/tiny").min_work == 5


@pytest.mark.parametrize(("content", "message"), [(TINY + b" ", "checksum"), (None, "404")])
def test_a_bad_download_is_not_kept(mirror, tmp_path, capsys, content, message):
    file, fetch = mirror
    if content:
        file.write_bytes(content)
    assert main(fetch) == 1 and message in capsys.readouterr().err
    assert not list(tmp_path.glob("cache/**/*.txt"))


@pytest.mark.parametrize("folder", [".", "fjsplib"])
def test_a_local_copy_serves_names_and_matches_every_checksum(data, monkeypatch, folder):
    monkeypatch.setenv("FJSP_DATA", str(data / folder))
    checked = [entry for family in fetching.FAMILIES for entry, _ in fetching.fetch(family, "http://127.0.0.1:1")]
    assert len(checked) == len(catalogue.catalogue())
    assert result_json(graph.solve({"instance": "brandimarte/mk10", "stop": {"generations": 0}}))["best_known"] == 193


def test_a_known_instance_is_recognised_by_its_content(data):
    assert catalogue.recognise(fjsp.read_instance(data / "shops/machines_from_zero.txt")).name == "brandimarte/mk01"
    assert catalogue.recognise(fjsp.read_instance(data / "shops/zero_duration.fjs")) is None
