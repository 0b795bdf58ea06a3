"""pwcompare: every pair of a factor's levels."""

from stcmd.commands.margins.linear_margins import COMPARING_OPTIONS, POST, linear_margins
from stcmd.errors import StataError
from stcmd.estimation.margins.adjustment import MCOMPARE_PAIRS
from stcmd.estimation.margins.display import Layout, post_report
from stcmd.estimation.margins.pairwise import PAIRWISE_OPTIONS, Pairwise
from stcmd.estimation.models.linear import LeastSquaresModel
from stcmd.estimation.ratios import ratio_heading
from stcmd.estimation.restrictions import residual_freedom
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.results import Results
from stcmd.language.workspace import Workspace
from stcmd.output.text import result


@command(
    "pwcompare",
    "Compare the levels of factors, pair by pair",
    usage="terms",
    options=[MCOMPARE_PAIRS, *PAIRWISE_OPTIONS, *COMPARING_OPTIONS],
    notes="A term is a factor or an interaction; `a#c.x` compares slopes. tukey, snk, duncan and "
    "dunnett follow least squares with conventional errors, and the last three need groups of "
    "one size. dunnett compares with the first level only.",
    stores={
        "r(b), r(V), r(table)": "the margins",
        "r(b_vs), r(V_vs), r(table_vs)": "their differences",
    },
    examples=["sysuse auto\nregress mpg i.rep78\npwcompare rep78, mcompare(tukey) effects"],
)
def pwcompare(workspace: Workspace, call: Call) -> None:
    e, out, adjustment = workspace.e, workspace.out, call[MCOMPARE_PAIRS]
    blocks = linear_margins(call, all_levels=False)
    if any(term.asks_for_contrast or not term.factors for term, _ in blocks):
        raise StataError(198, "pwcompare takes factors without contrast operators", "see contrast")
    is_plain = isinstance(e.detail, LeastSquaresModel) and "vcetype" not in e.macros
    if adjustment.needs_equal_variances and not is_plain:
        hint = "it follows regress or anova with conventional errors; sidak follows any model"
        raise StataError(322, f"method {adjustment.method} is not allowed here", hint)
    ratio = ratio_heading(call)
    layout = Layout(ratio or "Contrast", adjustment=adjustment, exponentiate=bool(ratio))
    found = Pairwise.of(call, [cells for _, cells in blocks], residual_freedom(call), layout)
    title = "Pairwise comparisons of marginal linear predictions"
    out.line()
    out.line(title)
    out.line()
    out.line("Margins: ", result("asobserved" if call.options["asobserved"] else "asbalanced"))
    found.show(call, call.options)
    stored = found.results(call.level) | {"cmd": "pwcompare", "cmdline": call.line, "title": title}
    if call[POST]:
        post_report(call, found.margins, stored)
    workspace.r = Results(stored)
