"""The manual, as read from the commands' declarations. `help` and the docs both show it."""

from importlib import import_module

from stcmd.commands.registry import load, modules_by_spelling
from stcmd.language.declaration import By, Command, Form, Option

_QUALIFIERS = {"if": "[if]", "in": "[in]"}


def subjects() -> dict[str, list[Command]]:
    """The commands by subject. A folder of commands is a subject, and its docstring the title."""
    found: dict[str, list[Command]] = {}
    for spelling in sorted(modules_by_spelling(), key=str.lower):
        found.setdefault(subject_of(spelling), []).append(load(spelling))
    return dict(sorted(found.items()))


def folder_of(spelling: str) -> str:
    return modules_by_spelling()[spelling].rpartition(".")[0]


def subject_of(spelling: str) -> str:
    return (import_module(folder_of(spelling)).__doc__ or "").strip().splitlines()[0].rstrip(".")


def shortest(spelling: str) -> str:
    """The shortest abbreviation of each word: `la var` for "LAbel VARiable"."""

    def cut(word: str) -> str:
        return word[: max((i + 1 for i, c in enumerate(word) if c.isupper()), default=len(word))]

    return " ".join(map(cut, spelling.split())).lower()


def syntax_of(command: Command) -> str:
    usage, qualifiers = command.usage or _usual_usage(command), command.qualifiers.split()
    before, colon, inner = usage.partition(": ") if command.form is Form.PREFIX else (usage, "", "")
    parts = [command.name, before]
    if command.assignment and "=" not in usage:
        parts.append("= exp")
    parts += [
        text for word, text in _QUALIFIERS.items() if word in qualifiers and text not in usage
    ]
    if command.weights and "weight]" not in usage:
        parts.append("[weight]")
    if "using" in qualifiers and "using" not in usage and "filename" not in usage:
        parts.append("[using filename]")
    text = " ".join(filter(None, parts))
    if "options]" not in usage:
        if required := [option_syntax(option) for option in command.options if option.required]:
            text += (
                ", " + " ".join(required) + " [options]" * (len(required) < len(command.options))
            )
        elif command.options or command.other_options:
            text += " [, options]"
    return text + colon + inner


def _usual_usage(command: Command) -> str:
    if command.varlist is None:
        return ""
    what = "varname" if command.varlist.most == 1 else "varlist"
    return what if command.varlist.fewest else f"[{what}]"


def syntax_remarks(command: Command) -> list[str]:
    remarks = []
    if shortest(command.spelling) != command.name:
        remarks.append(f"The shortest form is {shortest(command.spelling)}.")
    if command.weights:
        remarks.append(f"Weights: {', '.join(command.weights)}.")
    if command.by is not By.NO:
        remarks.append("It may follow by.")
    return remarks


def option_syntax(option: Option) -> str:
    name = "[no]" * option.negatable + option.name
    if option.argument is None:
        return name
    argument = f"({option.argument.placeholder})"
    return name + (argument if option.bare is None else f"[{argument}]")


def option_rows(command: Command) -> list[tuple[str, str, str]]:
    """For each option: how it is typed, its abbreviation if it has one, and what it does."""
    return [
        (
            option_syntax(option),
            shortest(option.spelling) if shortest(option.spelling) != option.name else "",
            option.help + "; required" * option.required + "; may be repeated" * option.repeatable,
        )
        for option in command.options
    ]
