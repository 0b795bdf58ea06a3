"""The one table of commands. Modules load when one of their commands is first used."""

import re
from functools import cache
from importlib import import_module
from pathlib import Path

from stcmd.commands.unsupported import refusal
from stcmd.errors import StataError, did_you_mean
from stcmd.language.declaration import DECLARED, Command, abbreviates

_DECLARATION = re.compile(rb'(?:^@?|^    )command\(\s*"([^"]+)"', re.MULTILINE)
_SUBCOMMAND = re.compile(r"\s+(\w+)")


@cache
def modules_by_spelling() -> dict[str, str]:
    """Find the declarations in the text of the modules, which is far quicker than importing."""
    folder = Path(__file__).parent
    return {
        spelling.decode(): ".".join([__package__, *path.relative_to(folder).with_suffix("").parts])
        for path in sorted(folder.glob("*/*.py"))
        for spelling in _DECLARATION.findall(path.read_bytes())
    }


def load(spelling: str) -> Command:
    if spelling not in DECLARED:
        import_module(modules_by_spelling()[spelling])
    return DECLARED[spelling]


def all_commands() -> list[Command]:
    return [load(spelling) for spelling in modules_by_spelling()]


class Registry:
    def find(self, name: str, rest: str) -> tuple[Command, str]:
        family = _family(name)
        if not family:
            names = {spelling.split()[0].lower() for spelling in modules_by_spelling()}
            message = f"command {name} is unrecognized"
            raise refusal(name) or StataError(199, message, did_you_mean(name, names), name)
        word = _SUBCOMMAND.match(rest)
        for subcommand, spelling in family.items():
            if word and subcommand and abbreviates(word[1], subcommand):
                return load(spelling), rest[word.end() :]
        if "" in family:
            return load(family[""]), rest
        known = sorted(subcommand.lower() for subcommand in family)
        if word is None:
            raise StataError(198, "invalid syntax", f"{name} takes one of: " + ", ".join(known))
        hint = did_you_mean(word[1], known) or f"stcmd has {name} " + ", ".join(known)
        message = f"{name} {word[1]} is not supported by stcmd"
        raise StataError(199, message, hint, word[1])


@cache
def _family(name: str) -> dict[str, str]:
    """The spellings that a first word may stand for, by subcommand. A full name wins."""
    heads = [(*spelling.partition(" ")[::2], spelling) for spelling in modules_by_spelling()]
    exact = [head for head in heads if head[0].lower() == name]
    matches = exact or [head for head in heads if abbreviates(name, head[0])]
    return {subcommand: spelling for _, subcommand, spelling in matches}
