"""zipfile and unzipfile."""

import shutil
import zlib
from glob import glob
from pathlib import Path
from zipfile import ZIP_DEFLATED, BadZipFile, ZipFile

from stcmd.data.files.atomic import writing
from stcmd.errors import StataError
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.declaration import Option
from stcmd.language.files.paths import file_path
from stcmd.language.files.sources import named_file
from stcmd.language.files.targets import REPLACE, target_path
from stcmd.language.parsing.arguments import parse_arguments
from stcmd.language.parsing.options import raw, read_options
from stcmd.language.parsing.words import split_words
from stcmd.language.results import Results
from stcmd.language.workspace import Workspace

_EXAMPLES = ["sysuse auto\nsave cars\nzipfile cars.dta, saving(all)\nunzipfile all, replace"]


@command(
    "zipfile",
    "Put files and folders into a zip archive",
    usage="file|folder [file|folder ...]",
    options=[Option("SAVing", "the archive", raw("filename[, replace]"), required=True)],
    stores={"r(archived)": "the number of files"},
    examples=_EXAMPLES,
)
def zip_files(workspace: Workspace, call: Call) -> None:
    target = parse_arguments(call.options["saving"])
    path, files = target_path(target.body, ".zip"), set()
    for word in split_words(call.arguments.body) or [""]:
        named = file_path(word)
        found = [named] if named.exists() else list(map(Path, glob(str(named))))
        if not found:
            raise StataError(601, f"file {word} not found")
        files |= {file for top in found for file in (top, *top.rglob("*")) if file.is_file()}
    files = {file for file in files if file.resolve() != path.resolve()}
    with (
        writing(path, read_options(target.options, [REPLACE], workspace)["replace"]) as draft,
        ZipFile(draft, "w", ZIP_DEFLATED, strict_timestamps=False) as archive,
    ):
        for file in sorted(files):
            archive.write(file, Path(*(part for part in file.parts if part != "..")))
    workspace.r = Results({"archived": len(files)})


@command(
    "unzipfile",
    "Extract a zip archive into the working folder",
    usage="filename",
    options=[Option("replace", "overwrite files that exist; without it they are skipped")],
    notes="An archive with a name that leads outside the working folder is refused whole.",
    stores={"r(extracted)": "the number of files written", "r(skipped)": "the number skipped"},
    examples=_EXAMPLES,
)
def unzipfile(workspace: Workspace, call: Call) -> None:
    with named_file(call.arguments.body, ".zip") as (path, name):
        try:
            with ZipFile(path) as archive:
                _extract(workspace, archive, call.options["replace"])
        except (BadZipFile, zlib.error, EOFError, RuntimeError) as error:
            raise StataError(610, f"file {name} could not be unzipped", str(error)) from None


def _extract(workspace: Workspace, archive: ZipFile, replace: bool) -> None:
    here, counts = Path.cwd().resolve(), {"extracted": 0, "skipped": 0}
    targets = {m: (here / m.filename.replace("\\", "/")).resolve() for m in archive.infolist()}
    for member, target in targets.items():
        if not target.is_relative_to(here):
            raise StataError(603, f"{member.filename} lies outside the working folder")
    for member, target in targets.items():
        (target if member.is_dir() else target.parent).mkdir(parents=True, exist_ok=True)
        if member.is_dir():
            continue
        skipped = target.exists() and not replace
        if not skipped:
            with (
                writing(target, True) as draft,
                draft.open("wb") as out,
                archive.open(member) as source,
            ):
                shutil.copyfileobj(source, out)
        counts["skipped" if skipped else "extracted"] += 1
        workspace.out.line(f"{'skipping' if skipped else 'inflating':>13}: {member.filename}")
    if counts["skipped"]:
        workspace.out.hint("note: files that exist were kept; the option replace overwrites them")
    workspace.r = Results(dict(counts))
