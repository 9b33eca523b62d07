import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

from rewriter.syntax.parse.tables import load_parser
from tests.syntax.reading import equations


@pytest.fixture
def cache(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    return tmp_path / "pde-rewriter"


def parses():
    return load_parser(("mathematica",), None).parse("a + 1").data == "start"


def test_tables_are_saved_once(cache):
    assert parses()
    (path,) = cache.iterdir()
    saved = path.stat().st_mtime_ns
    assert parses()
    assert [each.stat().st_mtime_ns for each in cache.iterdir()] == [saved]


def test_damaged_tables_are_replaced(cache):
    assert parses()
    (path,) = cache.iterdir()
    damaged = path.read_bytes().replace(b"start", b"stert")
    path.write_bytes(damaged)
    assert parses()
    assert [each.read_bytes() == damaged for each in cache.iterdir()] == [False]


def test_cache_that_cannot_be_made(cache):
    cache.write_text("a file is in the way")
    assert parses()


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX permissions")
def test_directory_that_others_can_write_is_not_used(cache):
    cache.mkdir()
    cache.chmod(0o777)
    assert parses()
    assert not list(cache.iterdir())


def test_threads_share_the_parsers():
    names = [r"\alpha", "alpha"] * 100
    texts = [f"u_t = {n}uu_x + {name}" for n, name in enumerate(names)]
    with ThreadPoolExecutor(8) as pool:
        found = list(pool.map(equations, texts))
    assert found == [f"u_t = {n}*u*u_x + alpha" for n in range(200)]
