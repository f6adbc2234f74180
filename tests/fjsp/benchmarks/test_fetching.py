import gzip
import hashlib
import json
import threading
from functools import partial
from http.server import HTTPServer, SimpleHTTPRequestHandler

import pytest

import fjsp
import graph
from fjsp.benchmarks import catalogue, fetching
from fjsp.benchmarks.sources import FJSPLIB, SOURCES, source_of
from fjsp.cli import main
from fjsp.formats.json.json_format import as_object
from tests.fjsp.benchmarks.published import WRITERS
from tests.runs import result_json

TINY = b"1 1\n1 1 1 5\n"


@pytest.fixture
def site(tmp_path, monkeypatch):
    """A folder that is served on loopback, and the flag that names it. Downloads go to cache/."""
    monkeypatch.setattr(catalogue, "user_cache_path", lambda name: tmp_path / "cache")
    with HTTPServer(("127.0.0.1", 0), partial(SimpleHTTPRequestHandler, directory=tmp_path / "site")) as server:
        threading.Thread(target=server.serve_forever, args=(0.02,), daemon=True).start()
        yield tmp_path / "site", ["--url", f"http://127.0.0.1:{server.server_port}"]
        server.shutdown()


def list_only(monkeypatch, name, path, kept):
    entry = catalogue.Entry(name, "makespan", 5, 5, "", hashlib.sha256(kept).hexdigest(), "0" * 40, path)
    monkeypatch.setattr(catalogue, "catalogue", lambda: {name: entry})


@pytest.fixture
def mirror(site, monkeypatch):
    """Where to put the one file of a family of FJSPLib's, and the command that fetches it."""
    folder, url = site
    list_only(monkeypatch, "kacem/tiny", "flexible-jobshop/instances/fjsp/KacemHammadiBorne2002/tiny.txt", TINY)
    file = folder / "KacemHammadiBorne2002" / "tiny.txt"
    file.parent.mkdir(parents=True)
    return file, ["fetch", "kacem", *url]


def test_a_fetched_family_works_by_name_and_is_not_downloaded_twice(mirror, capsys):
    file, fetch = mirror
    with pytest.raises(fjsp.InputError, match="llm4eo fetch kacem"):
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


def test_a_converted_family_works_by_name(site, monkeypatch, capsys):
    folder, url = site
    list_only(monkeypatch, "large/tiny", "job shop/tiny.json", TINY)
    (folder / "job shop").mkdir(parents=True)
    published = {"machines": 1, "operations": [{"job": 0, "machine": 0, "duration": 5}]}
    (folder / "job shop/tiny.json").write_text(json.dumps(published))
    assert main(["fetch", "large", *url]) == 0 and "Da Col and Teppan" in capsys.readouterr().out
    assert fjsp.read_instance("large/tiny").min_work == 5


@pytest.mark.parametrize("family", WRITERS)
@pytest.mark.parametrize("text", [b"", b"<html>Sign in</html>", b"\xff", b"[1]", b"2 2 1", b"1000000000 1000000000 1"])
def test_a_download_in_another_format_is_refused(site, monkeypatch, capsys, tmp_path, family, text):
    folder, url = site
    list_only(monkeypatch, f"{family}/tiny", "tiny", TINY)
    folder.mkdir()
    (folder / "tiny").write_bytes(text)
    assert main(["fetch", family, *url]) == 1 and "/tiny: is not in the format" in capsys.readouterr().err
    assert not (tmp_path / "cache").exists()


def test_an_unknown_family_is_refused_with_the_known_ones(site, capsys):
    assert main(["fetch", "poor", *site[1]]) == 2 and "rich/setups" in capsys.readouterr().err


def test_an_address_names_the_repository_the_commit_and_the_path():
    assert fetching.address(catalogue.catalogue()["hurink/rdata/la01"]) == (
        "https://raw.githubusercontent.com/ScheduleOpt/benchmarks/79f0edc1a2e95ed0e3cc105e79a6d03910a6d091"
        "/flexible-jobshop/instances/fjsp/HurinkJurischThole1994/rdata/la01.txt"
    )
    assert "/flexible%20jobshop/" in fetching.address(catalogue.catalogue()["rich/graphs/dafjs01"])


def test_every_entry_has_a_source_and_every_converted_source_a_writer_for_these_tests():
    assert {source_of(name) for name in catalogue.catalogue()} == set(SOURCES.values())
    assert {*WRITERS, "crews/workers"} == {family for family, source in SOURCES.items() if source is not FJSPLIB}


@pytest.mark.parametrize("family", WRITERS)
def test_the_public_shops_come_back_from_their_published_format(data, site, family):
    folder, url = site
    shared = {entry: next(data.glob(f"{entry.name}.*")) for entry in catalogue.entries_of(family)}
    for entry, file in shared.items():
        shop = json.loads(file.read_text()) if file.suffix == ".json" else as_object(fjsp.read_instance(file))
        (folder / entry.path).parent.mkdir(parents=True, exist_ok=True)
        (folder / entry.path).write_text(WRITERS[family](shop))
    assert shared and main(["fetch", family, *url]) == 0
    assert all(catalogue.locate(entry.name).read_bytes() == file.read_bytes() for entry, file in shared.items())


def test_the_shops_with_workers_are_fetched_also_where_they_are_packed(data, site):
    folder, url = site
    entries = catalogue.entries_of("crews/workers")
    for entry in entries:
        published = (data / f"{entry.name}.fjsw").read_bytes()
        (folder / entry.path).parent.mkdir(parents=True, exist_ok=True)
        (folder / entry.path).write_bytes(gzip.compress(published) if entry.path.endswith(".gz") else published)
    assert main(["fetch", "crews", *url]) == 0
    assert len(fjsp.read_instance("crews/workers/Behnke11").resources) == 30


def test_a_local_copy_serves_every_name_and_matches_every_checksum(data, site, monkeypatch, capsys):
    monkeypatch.setenv("FJSP_DATA", str(data))
    assert main(["fetch", *catalogue.families(), *site[1]]) == 0
    assert capsys.readouterr().out.startswith(f"{len(catalogue.catalogue())} instances checked, 0 of them downloaded")
    assert len(fjsp.read_instance("rich/setups/sdst-la01").operations) == 50


@pytest.mark.parametrize("folder", [".", "fjsplib"])
def test_a_run_by_name_reports_the_best_known_makespan(data, monkeypatch, folder):
    monkeypatch.setenv("FJSP_DATA", str(data / folder))
    assert result_json(graph.solve({"instance": "brandimarte/mk10", "stop": {"generations": 0}}))["best_known"] == 193


def test_a_local_copy_is_never_written_to(mirror, monkeypatch, tmp_path, capsys):
    file, fetch = mirror
    file.write_bytes(TINY)
    monkeypatch.setenv("FJSP_DATA", str(tmp_path / "copy"))
    assert main(fetch) == 2 and "unset FJSP_DATA" in capsys.readouterr().err
    assert not (tmp_path / "copy").exists()


def test_a_value_of_another_objective_is_never_taken_for_a_makespan(data):
    same_shop_as_flow105 = fjsp.read_instance(data / "shapes/flow_time/flowtime105-200x20.json")
    assert catalogue.recognise(same_shop_as_flow105).best_known == 11259
    assert catalogue.recognise(fjsp.read_instance(data / "shapes/flow_time/flowtime45-50x10.json")) is None


def test_a_known_instance_is_recognised_by_its_content(data):
    assert catalogue.recognise(fjsp.read_instance(data / "shops/machines_from_zero.txt")).name == "brandimarte/mk01"
    assert catalogue.recognise(fjsp.read_instance(data / "large/tai_100_100_1.txt")).best_known == 76926
    assert catalogue.recognise(fjsp.read_instance(data / "shops/zero_duration.fjs")) is None
