"""The command line. It imports little, so that --help and --version are instant."""

import argparse
import atexit
import gc
import os
import sys
from collections.abc import Sequence

from stcmd import __version__
from stcmd.keyboard import has_keyboard

_EXAMPLES = """examples:
  stcmd                          start the prompt
  stcmd analysis.do              run a do-file
  stcmd -u apple -c 'oneway weight treatment, tabulate'
  stcmd -c 'help xpologit'       read about a command; help contents lists them all
"""


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="stcmd",
        description="Run Stata commands and do-files.",
        epilog=_EXAMPLES,
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    add = parser.add_argument
    add("words", nargs="*", metavar="[do] FILE.do [ARG]", help="a do-file and its arguments")
    add("-c", "--command", action="append", default=[], metavar="CMD", help="run a command")
    add("-u", "--use", metavar="DATA", help="first load a data file, or a sample by name")
    add("-b", "--batch", action="store_true", help="write the transcript to FILE.log")
    add("-q", "--quiet", action="store_true", help="do not echo commands")
    add("--nostop", action="store_true", help="go on after an error")
    add("--json", action="store_true", help="print only r() and e(), as JSON, at the end")
    add("--graph", metavar="FILE", help="save the last graph")
    add("--cluster", metavar="ADDRESS", help="send cross-fit folds to this Dask scheduler")
    add("--check", metavar="FILE|FOLDER", help="run nothing; list the lines that could not run")
    add("--install-kernel", action="store_true", help="register the Jupyter kernel, and stop")
    add("--version", action="version", version=f"stcmd {__version__}")
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    _open_closed_streams()
    parser = _parser()
    flags = parser.parse_intermixed_args(argv)
    if flags.install_kernel:
        return _install_kernel()
    if flags.words[:1] == ["do"]:
        flags.words = flags.words[1:] or parser.error("do needs a file")
    if any(command.startswith("'") for command in flags.command):
        parser.error('this shell passes single quotes on, as cmd.exe does; write -c "CMD"')
    if flags.words and flags.command:
        parser.error("give a do-file or -c, not both")
    if flags.batch and not flags.words:
        parser.error("-b needs a do-file")
    if flags.check and (
        flags.words or flags.command or flags.use or flags.json or flags.graph or flags.cluster
    ):
        parser.error("--check runs nothing, so it stands alone")
    if flags.json and not (flags.words or flags.command) and has_keyboard():
        parser.error("--json needs commands: a do-file, -c, or piped input")
    if argv is None:
        _collect_less_garbage()
    try:
        from stcmd.output.transcript import Writer
        from stcmd.ui.run import run

        status = run(flags)
        Writer(sys.stdout).flush()
    except KeyboardInterrupt:
        print("--Break--\nr(1);")
        return 130
    except BrokenPipeError:
        _discard_output()
        return 0
    except OSError as error:
        print(f"stcmd: cannot write the output: {error.strerror}", file=sys.stderr)
        _discard_output()
        return 1
    except Exception as cause:
        from stcmd.ui.bugs import as_bug

        bug = as_bug(cause)
        print(bug, bug.hint, sep="\n", file=sys.stderr)
        return 1
    return status


def _install_kernel() -> int:
    try:
        from stcmd.ui.kernel import install_kernel

        print(f"The kernel stcmd is registered in {install_kernel()}")
    except ImportError:
        from stcmd.errors import needs_package

        missing = needs_package("the kernel", "ipykernel")
        print(f"stcmd: {missing.message}; {missing.hint}", file=sys.stderr)
        return 1
    except OSError as error:
        print(f"stcmd: cannot register the kernel: {error}", file=sys.stderr)
        return 1
    return 0


def _open_closed_streams() -> None:
    """A service may start us with a standard stream closed, which Python gives as None."""
    for name, mode in (("stdin", "r"), ("stdout", "w"), ("stderr", "w")):
        if getattr(sys, name) is None:
            setattr(sys, name, open(os.devnull, mode))  # noqa: SIM115


def _collect_less_garbage() -> None:
    """A short run is mostly imports, whose objects the collector would scan over and over."""
    gc.set_threshold(50_000)
    atexit.register(gc.freeze)


def _discard_output() -> None:
    """Python flushes stdout once more as it exits; give that somewhere to go."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
