"""Commands that exist in or for Stata but not in stcmd."""

from stcmd.errors import StataError

_NAMES = """
anova areg arima biprobit bootstrap bsample clogit cnsreg contrast didregress elasticnet factor
fracreg frame frames frget frlink glm gmm gsem heckman intreg ivprobit ivtobit jackknife kwallis
lowess margins marginsplot mata melogit mepoisson meglm mi mixed ml mlogit mprobit nbreg net newey
nl nlcom npregress ologit oprobit pca permute power probit pwcompare python qreg ranksum reg3 rreg
sem simulate ssc statsby suest sureg svy svyset teffects telasso tobit truncreg var vec xi zinb zip
stcox stcrreg stcurve stdescribe streg sts stset stsplit stsum
asdoc binscatter coefplot ddml estout estpost gcollapse gegen ivreg2 ivreghdfe ivlasso lasso2
outreg outreg2 pdslasso ppmlhdfe psmatch2 rdplot rdrobust reghdfe rlasso winsor winsor2
"""
_UNSUPPORTED = frozenset(_NAMES.split())


def refusal(name: str) -> StataError | None:
    if name in _UNSUPPORTED or name.startswith("xt"):
        return StataError(199, f"command {name} is not supported by stcmd", culprit=name)
    return None
