"""What Tab offers at the prompt."""

import os
import re
from collections.abc import Iterator, Mapping

from prompt_toolkit.completion import CompleteEvent, Completer, Completion
from prompt_toolkit.document import Document

from stcmd.commands.registry import modules_by_spelling
from stcmd.errors import StataError
from stcmd.language.command import Command
from stcmd.language.interpreter import Interpreter
from stcmd.language.parsing.words import abbreviates
from stcmd.language.workspace import Workspace
from stcmd.resources import bundled
from stcmd.ui.typed import Place, command_start, place_at_end, spellings_of

Offers = Mapping[str, str]  # each text, with a word of explanation
_MACRO = re.compile(r"(`|\$\{?)(\w*)$")
_CLOSERS = {"`": "'", "${": "}", "$": ""}
_CONTINUED = re.compile(r"\s///.*\n")
_TAKES_A_FILE = re.compile(r"file|director|folder|path")
_MOST_SHOWN = 60  # characters of an explanation


class StataCompleter(Completer):
    def __init__(self, workspace: Workspace) -> None:
        self.workspace = workspace

    def get_completions(self, document: Document, event: CompleteEvent) -> Iterator[Completion]:
        line = _CONTINUED.sub(" ", document.text_before_cursor).rpartition("\n")[2]
        typed, offers = self.offers(line)
        for text, meaning in offers.items():
            if text.startswith(typed):
                yield Completion(text, -len(typed), display_meta=meaning[:_MOST_SHOWN])

    def offers(self, line: str) -> tuple[str, Offers]:
        """The unfinished word at the end of the line, and all that could stand there."""
        if macro := _MACRO.search(line):
            macros = self.workspace.macros
            known = macros.locals if macro[1] == "`" else macros.globals
            return macro[2], {name + _CLOSERS[macro[1]]: text for name, text in known.items()}
        text = line[command_start(line) :]
        word = re.split(r"\W", text)[-1]
        before = text.removesuffix(word).split()
        if before and abbreviates(before[0], "Help"):
            before = before[1:]
        if not before:
            return word, self._commands()
        subcommands = _subcommands(before[0]) if len(before) == 1 else {}
        try:
            command = Interpreter.of(self.workspace).find(text.removesuffix(word))[0]
        except StataError:
            return word, subcommands or self._variables()
        typed, offers = self._within(command, text, word, place_at_end(text))
        return typed, {**(subcommands if typed == word else {}), **offers}

    def _within(self, command: Command, text: str, word: str, place: Place) -> tuple[str, Offers]:
        if place.openers[-1:] in (("r",), ("e",)) and text.endswith(f"({word}"):
            results = self.workspace.r if place.openers[-1] == "r" else self.workspace.e
            return word, {f"{name})": "" for name in results.values}
        if place.in_options and not place.openers:
            return word, _options(command)
        if place.in_options:
            meant = (o for o in command.options if abbreviates(place.openers[0], o.spelling))
            wanted = next((option.argument.placeholder for option in meant if option.argument), "")
            if re.fullmatch(r"\w+(\|\w+)+", wanted):
                return word, dict.fromkeys(wanted.split("|"), "")
            takes_file = _TAKES_A_FILE.search(wanted)
        elif command.name == "sysuse":
            return word, {path.stem: "" for path in sorted(bundled("sample_data").glob("*.dta"))}
        else:
            usage = command.usage.partition("using filename")[0]
            takes_file = re.search(r"\susing\s", text) or _TAKES_A_FILE.search(usage)
        if takes_file:
            return _files(re.split(r"[\s(]", text)[-1] if place.quoted is None else place.quoted)
        return word, self._variables()

    def _commands(self) -> Offers:
        names = {spelling.split()[0].lower() for spelling in modules_by_spelling()}
        return dict.fromkeys(sorted(names | set(Interpreter.of(self.workspace).programs)), "")

    def _variables(self) -> Offers:
        return {variable.name: variable.label for variable in self.workspace.data}


def _subcommands(first_word: str) -> Offers:
    seconds = (spelling.lower().partition(" ")[2] for spelling in spellings_of(first_word))
    return dict.fromkeys(sorted(filter(None, seconds)), "")


def _options(command: Command) -> Offers:
    offers = {}
    for option in command.options:
        needs_argument = option.argument is not None and option.bare is None
        offers[option.name + "(" * needs_argument] = option.help
        if option.negatable:
            offers[f"no{option.name}"] = ""
    return offers


def _files(path: str) -> tuple[str, Offers]:
    folder, name = os.path.split(path)
    try:
        with os.scandir(os.path.expanduser(folder) or ".") as entries:
            names = sorted(entry.name + "/" * entry.is_dir() for entry in entries)
    except (OSError, ValueError):
        return name, {}
    return name, {text: "" for text in names if name.startswith(".") or not text.startswith(".")}
