"""Commands that exist in or for Stata but not in stcmd. Capitals mark an abbreviation."""

from stcmd.errors import StataError
from stcmd.language.parsing.words import abbreviates

_BY_REASON = {
    "Mata, Python and Java code is out of scope": "python java javacall getmata putmata",
    "frget copies variables from a linked frame": "fralias frunalias",
    "survey, survival and multiple-imputation estimators are out of scope": """
        svy svyset svydescribe mi st stbase stci stcox stcoxkm stcrreg stcurve stdescribe stfill
        stgen stintcox stintreg stir stjoin stmc stmh stphplot stptime strate streg sts stset
        stsplit stsum stvary ltable""",
    "margins, dydx() does the same work": "mfx",
    "esttab, outreg2 and etable write tables of estimates": "asdoc outreg",
    "community-contributed commands are out of scope": """
        avar balancetable binscatter binscatter2 binsreg boottest carryforward cem cibar cmogram
        csdid cvlasso ddml did_imputation did_multiplegt egenmore erepost
        eventstudyinteract fcollapse fs gcollapse gegen geodist glevelsof
        gquantiles grstyle gtools heatplot iebaltab ieboilstart ivlasso
        kountry labmask lasso2 listtex logout maptile missings mmerge oaxaca parmest
        pdslasso ppmlhdfe psmatch2 pstest rangestat ranktest rddensity
        reclink regsave ritest rlasso shp2dta spmap sumstats synth
        tab2xl table1 table1_mc tabout texsave univar winsor""",
    "": """
        alpha ameans arch arima betareg binreg biprobit bitest
        boxcox bsqreg canon cc cci clogit cloglog
        cluster cmdlog cnsreg constraint corrgram cs csi dfuller
        dotplot dyndoc eivreg etregress FACtor fmm fp fracreg
        fvset gmm gsem heckprobit hetprobit hetregress icc
        intreg ir iri ivprobit ivtobit kap
        labelbook ladder lnskew0
        manova mcc mds meglm melogit menbreg meologit mepoisson meprobit meta mhodds
        mixed ml mprobit mvreg nestreg nl nlogit nnmatch
        nptrend odbc pca pcorr
        putdocx putpdf
        reg3 roccomp roctab rolling rotate rreg
        sampsi sem sfrancia snapshot
        sqreg stem stepwise suest sureg tabodds
        translate truncreg tssmooth unicode
        var varsoc vec winexec zinb zip ztest
        datasignature expandcl query """,
}


def refusal(name: str, abbreviated: bool = True) -> StataError | None:
    """The error for a known command that is not built. `abbreviated` also tries short forms."""
    for reason, spellings in _BY_REASON.items():
        for spelling in spellings.split():
            if name == spelling.lower() or (abbreviated and abbreviates(name, spelling)):
                return _not_supported(spelling.lower(), reason, name)
    if abbreviated and name.startswith("xt"):
        return _not_supported(name, "for panels there are xtreg, areg and reghdfe", name)
    return None


def _not_supported(name: str, reason: str, typed: str) -> StataError:
    return StataError(199, f"command {name} is not supported by stcmd", reason or None, typed)
