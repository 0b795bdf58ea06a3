"""The manual, as read from the commands' declarations. `help` and the docs both show it."""

from importlib import import_module

from stcmd.commands.registry import load, modules_by_spelling
from stcmd.language.command import Command
from stcmd.language.declaration import By, Form, Option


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
    """The declared usage, with the qualifiers and options that it does not spell out."""
    usage, colon, inner = command.usage or _usual_usage(command), "", ""
    if command.form is Form.PREFIX:
        usage, colon, inner = usage.partition(": ")
    shown = {"= exp": command.assignment and "=" not in usage}
    shown |= {f"[{word}]": word in command.qualifiers.split() for word in ("if", "in")}
    shown["[weight]"] = bool(command.weights)
    qualifiers = [text for text, wanted in shown.items() if wanted and text not in usage]
    main, optional_file, _ = usage.partition("[using filename]")
    names_a_file = "using" in usage or usage.strip("[]") == "filename"
    file = "using filename" if "using" in command.qualifiers and not names_a_file else optional_file
    text = " ".join(filter(None, [command.name, main.strip(), *qualifiers, file]))
    return text + ("" if "options]" in usage else _options_syntax(command)) + colon + inner


def _options_syntax(command: Command) -> str:
    # An option that only a replay may leave out is not declared required; its help says so.
    needed = [o for o in command.options if o.required or o.help.endswith("; required")]
    has_others = command.other_options or len(needed) < len(command.options)
    if needed:
        return ", " + " ".join(map(option_syntax, needed)) + " [options]" * has_others
    return " [, options]" * has_others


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
            option.help
            + "".join(f"; also {other.lower()}" for other in option.other_spellings)
            + "; required" * option.required
            + "; may be repeated" * option.repeatable,
        )
        for option in command.options
    ]
