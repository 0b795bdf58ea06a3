import re
from importlib import import_module
from pkgutil import walk_packages

import pytest

import stcmd.commands
from stcmd.commands.registry import Registry, all_commands, modules_by_spelling
from stcmd.language.command import DECLARED


def test_reading_the_modules_finds_what_importing_them_declares():
    for module in walk_packages(stcmd.commands.__path__, "stcmd.commands."):
        import_module(module.name)
    assert set(modules_by_spelling()) == set(DECLARED)


@pytest.mark.parametrize("command", all_commands(), ids=lambda command: command.name)
def test_the_shortest_abbreviation_finds_its_command(command):
    words = [w if w.islower() else re.sub("[^A-Z]*$", "", w) for w in command.spelling.split()]
    name, *subcommand = (word.lower() for word in words)
    assert Registry().find(name, "".join(f" {word}" for word in subcommand))[0] is command


@pytest.mark.parametrize("example", [e for command in all_commands() for e in command.examples])
def test_help_examples_run(stata, example):
    stata(example)
