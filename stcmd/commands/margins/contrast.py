"""contrast: tests of the main effects, interactions and contrasts of factors."""

from stcmd.commands.margins.linear_margins import COMPARING_OPTIONS, POST, linear_margins
from stcmd.estimation.margins.adjustment import MCOMPARE
from stcmd.estimation.margins.display import (
    Layout,
    effect_layouts,
    post_report,
    report_results,
    show_comparison_counts,
    show_report,
    show_wald_tests,
)
from stcmd.estimation.margins.report import contrast_report, level_text
from stcmd.estimation.ratios import ratio_heading
from stcmd.estimation.restrictions import residual_freedom
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.declaration import Option
from stcmd.language.results import Results
from stcmd.language.workspace import Workspace
from stcmd.output.text import result

_NO_WALD = Option("NOWALD", "leave out the table of tests")
_NO_EFFECTS = Option("NOEFFects", "leave out the table of contrasts")


@command(
    "contrast",
    "Test and estimate contrasts of the levels of factors",
    usage="terms",
    options=[MCOMPARE, _NO_WALD, _NO_EFFECTS, *COMPARING_OPTIONS],
    notes="A term is a factor, an interaction `a#b`, `a@b` for a at each level of b, or `a#c.x` "
    "for slopes. An operator before a factor compares each level with: r. the base (rb3. with "
    "level 3), a. the next, ar. the one before, g. the mean of all, h. the mean of the later ones, "
    "j. the mean of the earlier ones. p. and q. give polynomial trends in the levels' values and "
    "in their order. gw., hw., jw., pw. and qw. weight the levels by their size. `{a -1 0 1}` "
    "gives the weights directly.",
    stores={
        "r(b), r(V), r(table)": "the contrasts, their variance, and their table",
        "r(F), r(chi2), r(df), r(p), r(df_r)": "the tests",
    },
    examples=["sysuse auto\nregress mpg i.rep78 weight\ncontrast ar.rep78, mcompare(sidak)"],
)
def contrast(workspace: Workspace, call: Call) -> None:
    blocks, out = linear_margins(call, all_levels=True), workspace.out
    report = contrast_report(
        workspace.e, blocks, level_text(workspace.data), residual_freedom(call)
    )
    ratio = ratio_heading(call)
    layout = Layout(ratio or "Contrast", adjustment=call[MCOMPARE], exponentiate=bool(ratio))
    title = "Contrasts of marginal linear predictions"
    out.line()
    out.line(title)
    out.line()
    out.line("Margins: ", result("asobserved" if call.options["asobserved"] else "asbalanced"))
    if not call[_NO_WALD]:
        show_wald_tests(call, report, layout.adjustment)
    operated = any(factor.operator for term, _ in blocks for factor in term.factors)
    layouts = effect_layouts(call.options, layout, operated or call[_NO_WALD] or bool(ratio))
    if layouts and not call[_NO_EFFECTS]:
        show_comparison_counts(call, report, layout.adjustment)
        for each in layouts:
            show_report(call, report, each)
    about = {"cmd": "contrast", "cmdline": call.line, "title": title}
    stored = report_results(report, call.level, layout) | about
    if call[POST]:
        post_report(call, report, stored)
    workspace.r = Results(stored)
