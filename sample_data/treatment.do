* The effect of eligibility for a 401(k) plan on financial assets, estimated in five ways.
sysuse k401ksubs, clear
xtile band = inc, nquantiles(20)
local few inc incsq age agesq marr fsize pira
local many (inc incsq) c.(age fsize)##c.(age fsize) c.inc#c.(age fsize) i.band marr male pira

eststo clear
eststo: regress nettfa e401k `few', vce(robust)
eststo: reghdfe nettfa e401k marr fsize pira, absorb(band age) vce(robust)
eststo: teffects aipw (nettfa `few') (e401k `few')
eststo: telasso (nettfa `many') (e401k `many'), xfolds(5) rseed(1) nolog
eststo: xporegress nettfa e401k, controls(`many') xfolds(5) rseed(1) nolog

* teffects and telasso name their effect by the levels that they compare.
local table se rename(r1vs0.e401k e401k) keep(e401k) coeflabels(e401k "Eligible") ///
    mtitles(regress reghdfe aipw telasso xporegress) eqlabels(none)
esttab, `table'
esttab using effects.md, `table' replace
