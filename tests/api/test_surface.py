"""What is public must keep working, so it changes only on purpose.

After adding to it, record that with `python -m tests.api.test_surface`.
"""

import ast
import inspect
import typing
from pathlib import Path

import rewriter
from rewriter.api.registry import COMMANDS, FUNCTIONS
from rewriter.cli.arguments import build_parser
from tests.support import ROOT

RECORD = Path(__file__).with_name("surface.txt")
PUBLIC = {name: getattr(rewriter, name) for name in rewriter.__all__}
PROTOCOLS = ["add", "sub", "mul", "truediv", "pow", "neg", "len", "getitem", "bool", "enter"]


def own_classes(kind):
    return [each for each in kind.__mro__ if each.__module__.startswith("rewriter.")]


def members(kind):
    names = {n for each in own_classes(kind) for n in (*vars(each), *inspect.get_annotations(each))}
    special = {f"__{name}__" for name in PROTOCOLS}
    return sorted(name for name in names if not name.startswith("_") or name in special)


def signature(function):
    bare = [
        each.replace(annotation=each.empty)
        for each in inspect.signature(function).parameters.values()
        if each.name != "self"
    ]
    return str(inspect.Signature(bare))


def settings(function):
    """The keys of `**settings: Unpack[...]`."""
    annotation = function.__annotations__.get("settings")
    if annotation is None:
        return ""
    (keys,) = typing.get_args(eval(annotation, function.__globals__))
    return f": {' '.join(sorted(keys.__optional_keys__))}"


def python_lines():
    for name, value in PUBLIC.items():
        if not inspect.isclass(value):
            yield f"{name}{signature(value)}{settings(value)}"
            continue
        bases = [each for each in own_classes(value)[1:] if each in PUBLIC.values()]
        yield f"class {name}({bases[0].__name__})" if bases else f"class {name}"
        for member in members(value):
            if not (bases and member in members(bases[0])):
                method = getattr(value, member, None)
                is_called = inspect.isfunction(method) and not member.startswith("_")
                yield f"    {member}{signature(method) if is_called else ''}"


def command_lines():
    (commands,) = (each.choices for each in build_parser()._actions if each.choices)
    for name, parser in commands.items():
        words = [
            "/".join(each.option_strings or [each.metavar or each.dest])
            + (f"={','.join(each.choices)}" if each.choices else "")
            for each in parser._actions
        ]
        yield f"rewriter {name} {' '.join(sorted(words))}"


def surface():
    return [*python_lines(), *command_lines()]


def test_the_surface_is_the_recorded_one():
    assert surface() == RECORD.read_text().splitlines()


def test_every_command_is_a_function():
    renamed = {"rules": "list_rules", "why-not": "why_not"}
    names = {renamed.get(command.name, command.name) for command in COMMANDS} - {"repl"}
    assert names <= {name for name, value in PUBLIC.items() if inspect.isfunction(value)}


def test_signatures_are_those_of_the_registry():
    functions = {name: value for name, value in PUBLIC.items() if inspect.isfunction(value)}
    assert functions == {name: command.function for name, command in FUNCTIONS.items()}
    for name, command in FUNCTIONS.items():
        only_in_python = {"output", "executor", "on_result"} if name == "batch" else set()
        named = set(inspect.signature(functions[name]).parameters) - {"settings"} - only_in_python
        assert named == {option.key for option in command.own}, name
        assert settings(functions[name]).split()[1:] == sorted(command.settings.__optional_keys__)


def test_type_checkers_see_the_same_names():
    tree = ast.parse((ROOT / "rewriter" / "__init__.py").read_text())
    imports = (node for node in ast.walk(tree) if isinstance(node, ast.ImportFrom))
    assert {alias.asname for node in imports for alias in node.names} - {None} == set(PUBLIC)


def test_every_name_is_documented():
    # A dataclass with no docstring is given its signature as one.
    bare = [n for n, each in PUBLIC.items() if (each.__doc__ or f"{n}(").startswith(f"{n}(")]
    assert bare == []
    manual = "".join(page.read_text("utf-8") for page in (ROOT / "docs").glob("*.md"))
    functions = (name for name, value in PUBLIC.items() if inspect.isfunction(value))
    assert [n for n in functions if f"`{n}(" not in manual and f"rewriter.{n}" not in manual] == []


if __name__ == "__main__":
    RECORD.write_text("".join(f"{line}\n" for line in surface()))
