"""The one table of commands. Modules load when one of their commands is first used."""

import re
from functools import cache, lru_cache
from importlib import import_module
from pathlib import Path

from stcmd.commands.unsupported import refusal
from stcmd.errors import StataError, did_you_mean
from stcmd.language.command import DECLARED, Command
from stcmd.language.interpreter import CommandTable
from stcmd.language.parsing.words import abbreviates

_DECLARATION = re.compile(rb'(?:^@?|^    )command\(\s*"([^"]+)"', re.MULTILINE)
# Older names, and the community's quicker twins of commands that are quick here anyway.
SYNONYMS = {"!": "shell", "chdir": "cd", "levels": "levelsof", "means": "ameans", "sw": "stepwise"}
SYNONYMS |= {"jknife": "jackknife", "bstrap": "bootstrap", "hashsort": "gsort", "fsort": "sort"}
SYNONYMS |= {f"f{name}": name for name in ("collapse", "egen", "isid", "levelsof")}
SYNONYMS |= {
    f"g{name}": name
    for name in [
        "collapse",
        "contract",
        "distinct",
        "duplicates",
        "egen",
        "isid",
        "levelsof",
        "reshape",
        "unique",
    ]
} | {"fastxtile": "xtile", "fasterxtile": "xtile"}
_SUBCOMMAND = re.compile(r"\s+(\w+)(\s*=|\[)?")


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


class Registry(CommandTable):
    def __init__(self) -> None:
        self.by_first_word: dict[str, Command] = {}  # those without subcommands, once used

    def find(self, name: str, rest: str) -> tuple[Command, str]:
        family = _family(name)
        if not family:
            raise _unknown(name)
        if list(family) == [""]:
            self.by_first_word[name] = load(family[""])
        word = _SUBCOMMAND.match(rest)
        # In `scalar l = 3` and `matrix d[1,1] = 2` the word is a name.
        if word and not (word[2] and "" in family):
            for subcommand, spelling in family.items():
                if subcommand and abbreviates(word[1], subcommand):
                    return load(spelling), rest[word.end(1) :]
        if "" in family:
            return load(family[""]), rest
        known = subcommands(name)
        if word is None:
            raise StataError(198, "invalid syntax", f"{name} takes one of: " + ", ".join(known))
        hint = did_you_mean(word[1], known) or f"stcmd has {name} " + ", ".join(known)
        message = f"{name} {word[1]} is not supported by stcmd"
        raise StataError(199, message, hint, word[1])


def subcommands(name: str) -> list[str]:
    return sorted(subcommand.lower() for subcommand in _family(name) if subcommand)


def _unknown(name: str) -> StataError:
    if not name.isidentifier():
        hint = {"}": "no block is open", "{": "{ must end the line that opens the block"}.get(name)
        return StataError(199, f"{name} is not a valid command name", hint, name)
    names = {spelling.split()[0].lower() for spelling in modules_by_spelling()}
    message = f"command {name} is unrecognized"
    return refusal(name) or StataError(199, message, did_you_mean(name, names), name)


@lru_cache(maxsize=1024)
def _family(name: str) -> dict[str, str]:
    """The spellings that a first word may stand for, by subcommand. A full name wins."""
    name = SYNONYMS.get(name, name)
    heads = [(*spelling.partition(" ")[::2], spelling) for spelling in modules_by_spelling()]
    matches = [head for head in heads if head[0].lower() == name]
    if not matches and not refusal(name, abbreviated=False):
        matches = [head for head in heads if abbreviates(name, head[0])]
    return {subcommand: spelling for _, subcommand, spelling in matches}
