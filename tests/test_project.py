"""The layering, the size of folders, the names of classes, packaging, and start-up imports."""

import ast
import subprocess
import sys
import tomllib
from collections import Counter
from graphlib import TopologicalSorter

import pytest

from tests.support import ROOT

LAYERS = [
    "errors limits budget",
    "algebra",
    "syntax",
    "notation",
    "engine",
    "operators",
    "integrability",
    "export",
    "api",
    "script screening",
    "cli __init__ __main__",
]
HEIGHT = {part: height for height, parts in enumerate(LAYERS) for part in parts.split()}
MODULES = sorted((ROOT / "rewriter").rglob("*.py"))


def imports(path):
    nodes = list(ast.walk(ast.parse(path.read_text("utf-8"))))
    plain = [alias.name for n in nodes if isinstance(n, ast.Import) for alias in n.names]
    return plain + [
        f"{n.module}.{a.name}" for n in nodes if isinstance(n, ast.ImportFrom) for a in n.names
    ]


def part_of(path):
    return path.relative_to(ROOT / "rewriter").parts[0].removesuffix(".py")


def test_imports_point_down():
    upward = [
        (str(path.relative_to(ROOT)), name)
        for path in MODULES
        for name in imports(path)
        if name.startswith("rewriter.")
        and HEIGHT.get(name.split(".")[1], 0) > HEIGHT[part_of(path)]
    ]
    assert upward == []


def test_imports_form_no_cycle():
    paths = {
        ".".join(p.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): p
        for p in MODULES
    }
    graph = {
        module: {n if n in paths else n.rpartition(".")[0] for n in imports(path)} & paths.keys()
        for module, path in paths.items()
    }
    assert graph["rewriter.cli.program"] > {"rewriter.api.printable", "rewriter.cli.traces"}
    # It raises CycleError, which lists the cycle.
    assert set(TopologicalSorter(graph).static_order()) == paths.keys()


def test_a_class_name_has_one_meaning():
    nodes = (node for path in MODULES for node in ast.walk(ast.parse(path.read_text("utf-8"))))
    names = Counter(node.name for node in nodes if isinstance(node, ast.ClassDef))
    assert [name for name, count in names.items() if count > 1] == []


def test_no_folder_is_crowded():
    sizes = Counter(path.parent for path in MODULES if path.name != "__init__.py")
    assert [str(folder) for folder, size in sizes.items() if size > 16] == []


def test_every_folder_is_packaged():
    tool = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["tool"]["setuptools"]
    folders = {".".join(path.parent.relative_to(ROOT).parts) for path in MODULES}
    assert set(tool["packages"]) == folders.union(tool["package-dir"])


def test_sympy_is_used_only_for_arithmetic_and_at_the_edge():
    users = {part_of(path) for path in MODULES if any(n.startswith("sympy") for n in imports(path))}
    assert users <= {"algebra", "api"}


@pytest.mark.parametrize(
    ("words", "unwanted"),
    [(["--help"], {"sympy", "networkx", "lark"}), (["find", "u_t = u*u_x + u_3x"], {"networkx"})],
)
def test_heavy_libraries_load_only_when_needed(words, unwanted):
    command = [sys.executable, "-X", "importtime", "-m", "rewriter", *words]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    loaded = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "rewriter.cli" in loaded
    assert loaded.isdisjoint(unwanted)
