"""The tables that the vl commands print."""

from collections.abc import Mapping, Sequence
from typing import Any

from stcmd.commands.variable_lists.profile import Profile
from stcmd.commands.variable_lists.store import SYSTEM_LISTS, Lists
from stcmd.data.dataset import Dataset
from stcmd.data.formats import general
from stcmd.output.text import BAR, Table, frame, result

_WIDTH = 79


def directory(lists: Lists, system: bool = True, user: bool = True) -> Table:
    sections = {"System": lists.system * system, "User": lists.user * user}
    left = max([18, *(len(name) + 4 for names in sections.values() for name in names)])
    table = Table()
    table.add()
    table.rule(_WIDTH)
    table.add(" " * left, BAR, " " * 22, "Macro's contents")
    table.add(" " * left, BAR, frame("-" * (_WIDTH - left - 1)))
    table.add("Macro".ljust(left), BAR, "  # Vars   Description")
    table.rule(left, _WIDTH - left - 1)
    for title, names in sections.items():
        if names:
            table.add(title.ljust(left), BAR)
        for name in names:
            count = len(lists.members[name]) if name in lists.members else None
            usual = "factor-variable list" if count is None else "variable{s}"
            description = SYSTEM_LISTS.get(name, usual).format(s="" if count == 1 else "s")
            shown = "" if count is None else f"{count:,}"
            cells = result(f"{shown:>8}"), "   ", lists.labels.get(name, description)
            table.add(f"  ${name}".ljust(left), BAR, *cells)
    table.rule(_WIDTH)
    return table


def changes(counts: Mapping[str, int]) -> Table:
    """How many variables each list gained or lost."""
    left = max([15, *(len(name) + 2 for name in counts)])
    table = Table()
    table.add()
    table.rule(left + 15)
    table.add("Macro".ljust(left), "# Added/Removed")
    table.rule(left + 15)
    for name, count in counts.items():
        table.add(f"${name}".ljust(left), result(f"{count:15,}"))
    table.rule(left + 15)
    return table


def listing(
    rows: Sequence[tuple[str, str]], lists: Lists, data: Dataset, options: Mapping[str, Any]
) -> Table:
    """One line for each variable and list; the list is "" for a variable that is in none."""
    left = max([8, *(len(variable) for variable, _ in rows)])
    macro = max([16, *(len(name) + 3 for _, name in rows)])
    extras = [name for name in ("minimum", "maximum", "observations") if options[name]]
    right = macro + 22 + 10 * len(extras)
    table = Table()
    table.add()
    table.rule(left + 2 + right)
    headings = "".join(f"{name[:3].title():>10}" for name in extras)
    table.add(f"{'Variable':>{left}} ", BAR, f" {'Macro':{macro}}{'Values':15}Levels{headings}")
    table.rule(left + 1, right)
    for variable, name in rows:
        profile = Profile.of(data[variable])
        levels = str(profile.levels or "")
        if (profile.levels or 0) > lists.most_uncertain:
            levels = f">{lists.most_uncertain}"
        figures = {
            "minimum": general(profile.lowest),
            "maximum": general(profile.highest),
            "observations": f"{profile.count:,}",
        }
        words = f" {f'${name}' if name else 'not in vl':{macro}}{profile.values:15}"
        numbers = f"{levels:>6}" + "".join(f"{figures[extra]:>10}" for extra in extras)
        table.add(f"{variable:>{left}} ", BAR, words, result(numbers))
    table.rule(left + 2 + right)
    return table
