"""What the commands that import other programs' files share, and --use for those files."""

from stcmd.data.files.imported import Imported
from stcmd.data.files.remarks import mention_unseen_characters
from stcmd.data.variable import check_name
from stcmd.errors import StataError
from stcmd.language.binding import Call
from stcmd.language.files.sources import named_file
from stcmd.language.results import Results
from stcmd.language.workspace import Workspace
from stcmd.wording import counted

SIZE_RESULTS = {"r(N)": "the number of observations", "r(k)": "the number of variables"}
_TEXT_SUFFIXES = (".csv", ".tsv", ".txt", ".tab", ".dat", ".raw", ".out")
_MOST_WARNINGS = 12


def words_and_file(call: Call) -> tuple[str, str]:
    """The two parts of `[words] using filename`; without `using` there is only the file."""
    arguments = call.arguments
    return (arguments.body, arguments.using) if arguments.using else ("", arguments.body)


def check_new_names(names: list[str]) -> list[str]:
    for place, name in enumerate(names):
        check_name(name)
        if name in names[:place]:
            raise StataError(110, f"variable {name} already defined", culprit=name)
    return names


def install(workspace: Workspace, imported: Imported) -> None:
    """Put imported data into memory, and say what their reader decided."""
    data, out = imported.data, workspace.out
    data.changed = bool(data.names)
    workspace.data = data
    text_results = {"delimiters": imported.delimiter, "encoding": imported.encoding}
    workspace.r = Results({"N": data.nobs, "k": len(data.names), **text_results})
    out.line(f"({counted(len(data.names), 'var')}, {data.nobs:,} obs)")
    if imported.guesses:
        out.line(f"Note: detected {'; '.join(imported.guesses)}.")
    if out.quiet and imported.risky_guesses:
        out.hint(f"note: detected {'; '.join(imported.risky_guesses)}")
    print_remarks(workspace, imported)


def print_remarks(workspace: Workspace, imported: Imported) -> None:
    out = workspace.out
    mention_unseen_characters(imported)
    warnings = imported.warnings[:_MOST_WARNINGS]
    if unshown := len(imported.warnings) - len(warnings):
        warnings.append(f"there are such remarks on {counted(unshown, 'more variable')}")
    for warning in warnings:
        if out.quiet:
            out.hint(f"note: {warning}")
        out.line(f"Note: {warning}.")


def load_by_suffix(workspace: Workspace, name: str, suffix: str) -> bool:
    """Read a file by the rules of --use. False if the suffix is not that of an importable file."""
    if suffix in _TEXT_SUFFIXES:
        from stcmd.data.files.column_types import TypeRules
        from stcmd.data.files.delimited import TextOptions, read_delimited

        with named_file(name, suffix) as (path, _):
            imported = read_delimited(path, TextOptions(), TypeRules(as_double=True, lenient=True))
        if imported.encoding not in ("UTF-8", "ISO-8859-1"):
            imported.guesses.insert(0, f"the encoding {imported.encoding}")
    elif suffix in (".xlsx", ".xlsm", ".xls"):
        from stcmd.data.files.excel_reader import SheetOptions, read_excel

        with named_file(name, suffix) as (path, _):
            options = SheetOptions(first_row_names=True, case="lower", lenient=True)
            imported = read_excel(path, options)
    elif suffix in (".parquet", ".pq"):
        from stcmd.data.files.parquet import read_parquet

        with named_file(name, suffix) as (path, _):
            imported = Imported(read_parquet(path))
    elif suffix in (".sav", ".zsav", ".sas7bdat", ".xpt"):
        from stcmd.data.files.spss_and_sas import read_sas, read_sas_transport, read_spss

        with named_file(name, suffix) as (path, _):
            if suffix == ".xpt":
                imported = read_sas_transport(path)
            else:
                imported = (read_sas if suffix == ".sas7bdat" else read_spss)(path, "lower")
    else:
        return False
    install(workspace, imported)
    workspace.data.changed, workspace.r = False, Results()
    return True
