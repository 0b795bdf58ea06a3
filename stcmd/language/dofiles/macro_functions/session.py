"""Macro functions on matrices, stored results, files and the environment."""

import os
from fnmatch import fnmatchcase
from pathlib import Path

from stcmd.data.files.system_paths import system_path
from stcmd.data.matrix import Matrix
from stcmd.errors import StataError
from stcmd.language.dofiles.macro_functions.text import matched
from stcmd.language.expressions.evaluator import evaluate_matrix
from stcmd.language.parsing.arguments import unquote
from stcmd.language.parsing.words import compound_quoted, split_words
from stcmd.language.workspace import Workspace


def find_matrix(workspace: Workspace, name: str) -> Matrix:
    """A matrix by its name, or a stored one such as e(b)."""
    if name not in workspace.matrices and "(" not in name:
        raise StataError(111, f"matrix {name} not found", culprit=name)
    return evaluate_matrix(workspace, name)


def matrix_names(side: str, part: str, workspace: Workspace, text: str) -> str:
    pattern = r"([^\s,]+)\s*(.*?)\s*(,\s*q\w*)?"
    name, sought, quoted = matched(pattern, text, f"{side}{part} matrix").groups()
    matrix = find_matrix(workspace, name)
    full = matrix.rows if side == "row" else matrix.columns
    if part == "sof":
        return str(len(full))
    split = [each.rpartition(":") for each in full]
    if part == "numb":
        fits = (unquote(sought) in ("".join(each), each[2]) for each in split)
        return next((str(place) for place, fit in enumerate(fits, 1) if fit), ".")
    names = {
        "fullnames": list(full),
        "names": [own for _, _, own in split],
        "eq": [equation or "_" for equation, _, _ in split],
    }[part]
    return " ".join(f'"{each}"' if quoted else each for each in names)


def result_names(kind: str, workspace: Workspace, text: str) -> str:
    pattern = r"\((scalars|macros|matrices|functions)\)"
    which = matched(pattern, text, f"{kind}(scalars), (macros), (matrices) or (functions)")[1]
    if which == "functions":
        return "sample" if kind == "e" and workspace.e.sample else ""
    return " ".join(getattr(getattr(workspace, kind), which))


def all_names(workspace: Workspace, text: str) -> str:
    pattern = r"(globals|matrices|(?:(numeric|string)\s+)?scalars)\s*(.*)"
    which, kind, typed = matched(pattern, text, 'all globals|scalars|matrices ["pattern"]').groups()
    scalars = [
        name
        for name, value in workspace.scalars.items()
        if not kind or isinstance(value, str) == (kind == "string")
    ]
    tables = {"globals": list(workspace.macros.globals), "matrices": list(workspace.matrices)}
    names = reversed(tables.get(which, scalars))
    return " ".join(name for name in names if fnmatchcase(name, unquote(typed) or "*"))


def directory(workspace: Workspace, text: str) -> str:
    words = split_words(text, " ,")
    options = set(words[4:])
    if (
        len(words) < 3
        or words[1] not in ("file", "files", "dir", "dirs", "other")
        or words[3:4] not in ([], [","])
        or options - {"nofail", "respectcase"}
    ):
        raise StataError(198, "invalid syntax", 'write : dir "folder" files|dirs "pattern"')
    folder = Path(system_path(words[0]))
    if not folder.is_dir():
        raise StataError(601, f"directory {words[0]} not found", culprit=words[0])
    pattern = words[2].replace("[", "[[]")
    names = sorted(
        path.name
        for path in folder.iterdir()
        if fnmatchcase(path.name, pattern)
        and words[1][0] == ("f" if path.is_file() else "d" if path.is_dir() else "o")
    )
    return " ".join(compound_quoted(name) if '"' in name else f'"{name}"' for name in names)


def working_folder(workspace: Workspace, text: str) -> str:
    return os.getcwd()


def environment(workspace: Workspace, text: str) -> str:
    return os.environ.get(unquote(text), "")
