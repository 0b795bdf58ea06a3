"""import spss, import sas and import sasxport5."""

from contextlib import ExitStack

import numpy as np

from stcmd.commands.files.imports import SIZE_RESULTS, install, words_and_file
from stcmd.commands.files.text_options import CASE
from stcmd.data.files.imported import Imported
from stcmd.data.files.spss_and_sas import read_sas, read_sas_transport, read_spss
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.declaration import Option
from stcmd.language.files.sources import CLEAR, named_file, protect_unsaved_data
from stcmd.language.parsing.options import TEXT
from stcmd.language.parsing.varlists import parse_varlist
from stcmd.language.workspace import Workspace

_CASE = Option("case", "the case of the names; preserve by default", CASE, "preserve")
_ENCODING = Option("ENCoding", "the encoding, where the file names a wrong one or none", TEXT)
_EXTRA = " It needs the extra spss-sas."


@command(
    "import spss",
    "Load an SPSS .sav or .zsav file",
    usage="filename | [varlist]",
    qualifiers="if in using",
    options=[CLEAR, _CASE, _ENCODING, Option("zsav", "a name without a suffix means .zsav")],
    notes="Labels are kept. Values that the file declares missing become .a, .b and so on, in "
    "ascending order." + _EXTRA,
    stores=SIZE_RESULTS,
    examples=["capture import spss survey, case(lower)"],
)
def import_spss(workspace: Workspace, call: Call) -> None:
    protect_unsaved_data(workspace, call)
    given = call.options
    with named_file(words_and_file(call)[1], ".zsav" if given["zsav"] else ".sav") as (path, _):
        imported = read_spss(path, given["case"], given["encoding"])
    _install_part(workspace, call, imported)


@command(
    "import sas",
    "Load a SAS .sas7bdat file",
    usage="filename | [varlist]",
    qualifiers="if in using",
    options=[CLEAR, _CASE, _ENCODING, Option("bcat", "the .sas7bcat file of value labels", TEXT)],
    notes="SAS's .A to .Z become .a to .z." + _EXTRA,
    stores=SIZE_RESULTS,
    examples=["capture import sas trial, bcat(formats)"],
)
def import_sas(workspace: Workspace, call: Call) -> None:
    protect_unsaved_data(workspace, call)
    given = call.options
    with ExitStack() as files:
        path = files.enter_context(named_file(words_and_file(call)[1], ".sas7bdat"))[0]
        catalog = given["bcat"] and files.enter_context(named_file(given["bcat"], ".sas7bcat"))[0]
        imported = read_sas(path, given["case"], given["encoding"], catalog)
    _install_part(workspace, call, imported)


@command(
    "import sasxport5",
    "Load a SAS transport file, such as those of NHANES",
    usage="filename",
    qualifiers="using",
    options=[CLEAR, Option("NOVALlabels", "do not read value labels from formats.xpf")],
    notes="Names become lower case. Value labels come from formats.xpf, if that is in the same "
    "folder. SAS's .A to .Z become plain missing values." + _EXTRA,
    stores=SIZE_RESULTS,
    examples=["capture import sasxport5 demo"],
)
def import_sasxport5(workspace: Workspace, call: Call) -> None:
    protect_unsaved_data(workspace, call)
    with named_file(words_and_file(call)[1], ".xpt") as (path, _):
        formats = path.with_name("formats.xpf")
        labelled = formats.is_file() and not call.options["novallabels"]
        imported = read_sas_transport(path, formats=formats if labelled else None)
    _install_part(workspace, call, imported)


def _install_part(workspace: Workspace, call: Call, imported: Imported) -> None:
    data = workspace.data = imported.data
    if call.arguments.condition or call.arguments.range:
        data.take(np.flatnonzero(call.selected()))
    if varlist := words_and_file(call)[0]:
        data.drop(set(data.names) - set(parse_varlist(varlist, data)))
    install(workspace, imported)
