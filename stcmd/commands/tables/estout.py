"""estout: esttab's table with nothing added unasked."""

from dataclasses import replace

from stcmd.commands.tables.cells import Entry
from stcmd.commands.tables.esttab import destination, show_or_write
from stcmd.commands.tables.esttab_options import OPTIONS
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.files.paths import file_path
from stcmd.language.parsing.options import read_options
from stcmd.language.workspace import Workspace

_TAKEN = """cells incelldelimiter unstack margin transform eform level starlevels keep drop order
    rename indicate refcat baselevels omitted stats label varlabels interaction title mlabels
    numbers mgroups eqlabels collabels legend noabbrev note varwidth modelwidth style prehead
    posthead prefoot postfoot substitute replace append abbrev wrap dropped msign dmarker lz
    delimiter begin end type equations noeform"""


@command(
    "estout",
    "Put estimation results side by side, without esttab's defaults",
    usage="[names] [using filename]",
    qualifiers="using",
    options=[option for option in OPTIONS if option.name in _TAKEN.split()],
    notes="The table has only the coefficients unless cells() and stats() ask for more. A file is "
    "tab-separated unless style() or the suffix .rtf, .docx or .xlsx says otherwise. style(tex) "
    "and style(html) write only the rows, and labels are not escaped.",
    examples=[
        "sysuse auto\nregress price weight\nestout, cells(b(star fmt(3)) se(par)) stats(r2 N)"
    ],
)
def estout(workspace: Workspace, call: Call) -> None:
    options, using = read_options([], OPTIONS, workspace) | call.options, call.arguments.using
    if using and file_path(using).suffix not in (".rtf", ".docx", ".xlsx"):
        options["style"] = options["style"] or "tab"
    is_markup = options["style"] in ("tex", "html")
    options |= {
        "cells": options["cells"] or [[Entry("b", "%9.0g")]],
        "numbers": bool(options["numbers"]),
        "lines": not (using or options["style"]),
        "depvars": False,
        "gaps": False,
        "noobs": True,
        "nonotes": True,
        "constant": True,
        "noescape": True,
        "fragment": is_markup,
        "b": "%9.0g",
    }
    call = replace(call, options=options)
    path, format = destination(call)
    show_or_write(workspace, call, file_path(using) if using else path, format, is_estout=True)
