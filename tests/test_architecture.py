"""Rules on the source as a whole. import-linter holds the layers."""

import ast
from functools import cache
from graphlib import TopologicalSorter
from importlib import import_module
from pathlib import Path

import stcmd
from stcmd.commands.registry import load, modules_by_spelling
from stcmd.language.declaration import Option

ROOT = Path(stcmd.__file__).parent


@cache
def trees():
    def name(path):
        return ".".join(path.relative_to(ROOT.parent).with_suffix("").parts)

    return {
        name(path).removesuffix(".__init__"): ast.parse(path.read_text(encoding="utf-8"))
        for path in ROOT.rglob("*.py")
    }


@cache
def imports_of(module):
    """Those inside functions and under TYPE_CHECKING too."""
    found = set()
    for node in ast.walk(trees()[module]):
        if isinstance(node, ast.Import):
            found |= {alias.name for alias in node.names}
        elif isinstance(node, ast.ImportFrom):
            inner = [f"{node.module}.{alias.name}" for alias in node.names]
            found |= {name if name in trees() else node.module for name in inner}
    return found & set(trees())


@cache
def reached_from(module):
    return {module}.union(*map(reached_from, imports_of(module)))


def test_no_import_circle():
    order = list(TopologicalSorter({m: imports_of(m) for m in trees()}).static_order())
    assert len(order) == len(trees())


def option_names_read(tree):
    """The literal in each `options["name"]` and `options.get("name")`."""
    for node in ast.walk(tree):
        if isinstance(node, ast.Subscript):
            holder, key = node.value, node.slice
        elif isinstance(node, ast.Call) and getattr(node.func, "attr", "") == "get" and node.args:
            holder, key = node.func.value, node.args[0]
        else:
            continue
        is_options = getattr(holder, "attr", getattr(holder, "id", "")) == "options"
        if is_options and isinstance(key, ast.Constant) and isinstance(key.value, str):
            yield key.value


@cache
def option_names_declared(module):
    """In the module's text, and in the lists that it builds or imports."""
    names = {
        node.args[0].value.lower()
        for node in ast.walk(trees()[module])
        if isinstance(node, ast.Call) and getattr(node.func, "id", "") == "Option" and node.args
        if isinstance(node.args[0], ast.Constant)
    }
    for value in vars(import_module(module)).values():
        members = value if isinstance(value, list | tuple) else [value]
        names |= {member.name for member in members if isinstance(member, Option)}
    return names


def test_every_option_that_is_read_is_declared():
    """By the module itself, or by a command that can reach it."""
    declared = {}
    for spelling, module in modules_by_spelling().items():
        declared.setdefault(module, set()).update(o.name for o in load(spelling).options)
    unknown = {}
    for module, tree in trees().items():
        if read := set(option_names_read(tree)):
            users = [module] if module in declared else declared
            known = [declared[user] for user in users if module in reached_from(user)]
            if module not in declared:
                known += [option_names_declared(m) for m in trees() if module in imports_of(m)]
            unknown[module] = read.difference(option_names_declared(module), *known)
    assert len(unknown) > 50
    assert {module: names for module, names in unknown.items() if names} == {}
