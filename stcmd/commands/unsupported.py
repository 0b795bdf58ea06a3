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
    "esttab, outreg2 and etable write tables of estimates": "asdoc outreg",
    "community-contributed commands are out of scope": """
        avar bacondecomp balancetable binscatter2 binsreg boottest catplot cem cibar cmogram
        csdid cvlasso ddml did_imputation did_multiplegt egenmore erepost eventstudyinteract
        fitstat frause fs geodist gquantiles gtools heatplot iebaltab ivlasso jive kountry
        lasso2 listcoef listtex logout maptile mat2txt mmerge oaxaca parmest pdslasso ppmlhdfe
        psmatch2 pstest rangestat ranktest rddensity reclink regsave ritest rlasso sencode
        shp2dta spmap sumstats synth tab2xl table1 table1_mc tabout texsave univar xtabond2""",
    "": """
        acprplot adjust arch arima betareg binreg biprobit blogit boxcox canon checksum clogit
        cloglog cluster cnreg cprplot dfgls dotplot dyndoc eivreg esize etregress expandcl
        FACtor fmm fp fracreg gladder gmm gsem heckprobit hetprobit hetregress icc intreg ir iri
        ivprobit ivtobit kap ladder lnskew0 lsens lv manova mcc mds meglm melogit menbreg
        meologit mepoisson meprobit meta mhodds mixed ml mprobit mvreg nlogit nnmatch nptrend
        odbc pperron putdocx putpdf roccomp roctab rolling rotate sampsi sem sfrancia snapshot
        stem symplot tabodds tsfilter tsreport unicode var vargranger varsoc vec winexec zinb
        zip ztest""",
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
