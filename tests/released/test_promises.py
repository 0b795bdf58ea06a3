"""What a release offered, and what it stored, keeps working.

The files beside this one were written by release 0.1.0 (commit 4c87a7d). The JSON file has each
command's options, and the names of the results that its first example left.
"""

import json
from pathlib import Path

import numpy as np
import pytest

import stcmd
from stcmd.commands.registry import Registry
from stcmd.commands.session.manual import shortest
from stcmd.language.parsing.arguments import TypedOption
from stcmd.language.parsing.options import find_option
from stcmd.ui.cli import main

HERE = Path(__file__).parent
RELEASED = json.loads((HERE / "0.1.0.json").read_text("utf-8"))


def test_commands_and_options_keep_their_names_and_abbreviations():
    for spelling, promised in RELEASED.items():
        for typed in (spelling.lower(), shortest(spelling)):
            first, _, rest = typed.partition(" ")
            command = Registry().find(first, f" {rest}")[0]
            assert command.name == spelling.lower(), typed
        for option in promised.get("options", "").split():
            name = option.removesuffix("()")
            for typed in (name.lower(), shortest(name)):
                found = find_option(
                    TypedOption(typed, "x" if "(" in option else None), command.options
                )
                assert found and found[0].name == name.lower(), f"{command.name}, {typed}"


@pytest.mark.parametrize("spelling", [name for name in RELEASED if "example" in RELEASED[name]])
def test_stored_results_stay(stata, spelling):
    promised = RELEASED[spelling]
    stata(promised["example"])
    for kind in "re":
        assert (
            set(promised.get(kind, "").split()) - set(getattr(stata.workspace, kind).values)
            == set()
        )


def test_flags_and_python_names_stay(capsys):
    with pytest.raises(SystemExit):
        main(["--help"])
    flags = "-c --command -u --use -b --batch -q --quiet --nostop --json --graph --cluster --check"
    assert set(flags.split()) <= set(capsys.readouterr().out.replace(",", " ").split())
    assert {"CommandError", "Result", "Session", "StataError"} <= set(stcmd.__all__)


def test_a_released_dta_file_opens_whole(stata):
    stata(f'use "{HERE / "0.1.0.dta"}"')
    np.testing.assert_equal(stata.column("x"), [1.5, np.nan, -3e200])
    assert stata.value("x[2] == .a") == 1
    assert stata.column("long_text").tolist() == ["ZoëZoëZoë", "twotwotwo", ""]
    described = stata("describe\nnotes\nlist")
    for text in ("Kept", "A double", "strL", "Sorted by: group  day", "a note", "one", "02feb2020"):
        assert text in described


def test_a_released_graph_opens_whole(stata):
    stata(f'graph use "{HERE / "0.1.0.gph"}", name(old)\ngraph export old.svg')
    graph = stata.workspace.graphs.find("old")
    assert [(layer.kind, layer.y.tolist()) for layer in graph.layers] == [
        ("scatter", [1, 2, 2]),
        ("line", [1, 2, 2]),
    ]
    assert graph.layers[0].style.marker_fill.rgb == (255, 0, 0)
    assert "Kept" in Path("old.svg").read_text("utf-8")
