"""The header and the footer of xtreg."""

from collections.abc import Mapping

from stcmd.commands.panels.xtreg_mle import show_likelihood_fit
from stcmd.data.formats import format_value, general
from stcmd.data.missing import MISSING
from stcmd.estimation.display import table_of_estimates
from stcmd.language.binding import Call
from stcmd.language.declaration import Option
from stcmd.language.results import Estimates
from stcmd.language.workspace import Workspace
from stcmd.output.layouts.coefficients import coefficient_table
from stcmd.output.layouts.model_header import count_text, effects_test, fixed_text
from stcmd.output.text import BAR, Line, Table, as_line, frame, plain, result

THETA = Option("THeta", "with re, show the share of the panel means that is taken off")


def show_xtreg(workspace: Workspace, call: Call) -> None:
    e, out, s = workspace.e, workspace.out, workspace.e.scalars
    if e.macros["model"] == "ml":
        show_likelihood_fit(workspace, call)
        return
    model = table_of_estimates(workspace, call)
    if out.quiet:
        return
    if not call.options["noheader"]:
        out.line()
        out.table(_header(e))
        if call[THETA] and e.macros["model"] == "re":
            out.table(_theta(s))
        out.line()
    table = coefficient_table(model, out.linesize)
    if e.macros["model"] != "be":
        bottom = table.lines.pop()
        stub = plain(table.lines[-1]).index("|")
        table.rule(stub, len(plain(bottom)) - stub - 1)
        for name in ("sigma_u", "sigma_e", "rho"):
            remark = "   (fraction of variance due to u_i)" * (name == "rho")
            table.add(f"{name} ".rjust(stub), BAR, result(general(s[name], 10).rjust(11)), remark)
        table.lines.append(bottom)
    out.table(table)
    if "F_f" in s and "df_r" in s:
        out.line(*effects_test("F test that all u_i=0", s["df_a"], s["df_r"], s["F_f"], s["p_f"]))


def _header(e: Estimates) -> Table:
    s, kind, table = e.scalars, e.macros["model"], Table()

    def add(left: Line | str, label: str = "", value: str | None = None) -> None:
        spans = as_line(left) if isinstance(left, str) else left
        gap = " " * max(48 - len(plain(spans)), 1) if label else ""
        right = [label] if value is None else [f"{label:<18}=", result(value.rjust(11))]
        table.add(*spans, gap, *right)

    def r_squared(label: str, key: str) -> Line:
        return as_line(f"     {label:<7} = ", result(format_value(s[key], "%6.4f")))

    add(e.macros["title"], "Number of obs", count_text(s["N"]))
    group = as_line("Group variable: ", result(e.macros["ivar"]))
    add(group, "Number of groups", count_text(s["N_g"]))
    table.add()
    add("R-squared:", "Obs per group:")
    add(r_squared("Within", "r2_w"), "min ".rjust(18), count_text(s["g_min"]))
    average = format_value(s["g_avg"], "%10.1fc")
    add(r_squared("Between", "r2_b"), "avg ".rjust(18), average)
    add(r_squared("Overall", "r2_o"), "max ".rjust(18), count_text(s["g_max"]))
    table.add()
    if kind == "re":
        add("", f"Wald chi2({s['df_m']:.0f})", fixed_text(s["chi2"], 2))
        add(
            as_line("corr(u_i, X) = ", result("0"), " (assumed)"), "Prob > chi2", fixed_text(s["p"])
        )
        return table
    if kind == "fe":
        tested = f"F({s['df_b']:.0f}, {s['df_r']:.0f})"
        left = as_line("corr(u_i, Xb) = ", result(fixed_text(s["corr"])))
    else:
        tested = f"F({s['df_m']:.0f},{s['df_r']:.0f})"
        left = as_line("sd(u_i + avg(e_i.)) = ", result(general(s["rmse"])))
    add("", tested, fixed_text(s["F"], 2))
    add(left, "Prob > F", fixed_text(s.get("p", MISSING)))
    return table


def _theta(e: Mapping[str, float]) -> Table:
    table = Table()
    if "theta" in e:
        table.add("theta        = ", result(general(e["theta"], 10)))
        return table
    values = [e[f"thta_{name}"] for name in ("min", "5", "50", "95", "max")]
    table.add()
    table.add(frame("-" * 19), " theta ", frame("-" * 20))
    table.add("  min      5%       median        95%      max")
    widths = (6, 9, 11, 11, 9)
    table.add(result("".join(f"{v:{w}.4f}" for v, w in zip(values, widths, strict=True))))
    return table
