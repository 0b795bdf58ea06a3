"""Reading a list of plots: `plot || plot` or `(plot) (plot)`, then `if`, `in` and options."""

import re
from collections.abc import Iterator

from stcmd.arrays import Array
from stcmd.errors import StataError, did_you_mean
from stcmd.graphing.options.words import is_quoted
from stcmd.graphing.plots.data import DATA_PLOTS
from stcmd.graphing.plots.density import DENSITY_PLOT
from stcmd.graphing.plots.fitted import FITTED_PLOTS
from stcmd.graphing.plots.histogram import HISTOGRAM_PLOT
from stcmd.graphing.plots.lowess import LOWESS_PLOT
from stcmd.graphing.plots.pairs import PAIR_PLOTS
from stcmd.graphing.plots.plot import Plot, PlotList, PlotType, plot_type
from stcmd.language.binding import bind
from stcmd.language.parsing.arguments import split_pieces
from stcmd.language.parsing.words import abbreviates
from stcmd.language.workspace import Workspace

PLOT_TYPES = [*DATA_PLOTS, *FITTED_PLOTS, *PAIR_PLOTS, HISTOGRAM_PLOT, DENSITY_PLOT, LOWESS_PLOT]
WHOLE_GRAPH = plot_type("twoway", lambda plot: ([], list(plot.call.other_options)))
_NOT_BUILT = "pccapsym pcscatter contour contourline heatmap rpcap rpspike"
_FIRST_WORD = re.compile(r"(?!(?:if|in)\b)\w+")


def typed_plots(text: str) -> Iterator[tuple[PlotType, str]]:
    """Each plot's type and arguments. What applies to all of them has the type WHOLE_GRAPH."""
    for part in _between_bars(text):
        pieces = split_pieces(part)
        if not pieces:
            continue
        if pieces[0].inside is not None:
            yield from typed_plots(pieces[0].inside)
            yield from typed_plots(part[pieces[0].end :])
        elif word := _FIRST_WORD.match(part):
            yield _plot_type(word[0]), part[word.end() :]
        else:
            yield WHOLE_GRAPH, part


def parse_plots(workspace: Workspace, text: str) -> PlotList:
    allowed: Array | None = None
    bound = [
        (kind, bind(kind.syntax, text, rest, workspace, None)) for kind, rest in typed_plots(text)
    ]
    for kind, call in bound:
        if kind is WHOLE_GRAPH:
            allowed = call.selected() if allowed is None else allowed & call.selected()
    if all(kind is WHOLE_GRAPH for kind, _ in bound):
        raise StataError(198, "nothing to graph", "name a plot, as in `twoway scatter y x`")
    return [(kind.build, Plot(call, allowed)) for kind, call in bound]


def _between_bars(text: str) -> list[str]:
    cuts = [
        piece.start + bars.start()
        for piece in split_pieces(text)
        if piece.text[0] not in "([" and not is_quoted(piece.text)
        for bars in re.finditer(r"\|\|", piece.text)
    ]
    spans = zip([-2, *cuts], [*cuts, len(text)], strict=True)
    return [text[start + 2 : end].strip() for start, end in spans]


def _plot_type(word: str) -> PlotType:
    for kind in PLOT_TYPES:
        if abbreviates(word, kind.syntax.spelling):
            return kind
    names = [kind.syntax.name for kind in PLOT_TYPES]
    hint = "stcmd has " + ", ".join(names)
    if word in _NOT_BUILT.split():
        raise StataError(199, f"twoway {word} is not supported by stcmd", hint, word)
    message = f"{word} is not a twoway plot type"
    raise StataError(198, message, did_you_mean(word, names) or hint, word)
