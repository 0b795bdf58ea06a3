* Do 401(k) plans raise saving? An analysis from raw files to a table and a graph.
* It writes households.csv, plans.csv, results.tex, results.csv and assets.png
* into the current folder.

version 17
clear all
set more off
set seed 1991

* Stand-ins for the two files that a survey would deliver -----------------------

sysuse k401ksubs
generate long id = _n
preserve
    keep id e401k p401k pira
    export delimited using plans.csv, replace
restore
generate income = string(inc * 1000, "%12.0fc")
generate status = cond(marr, "Married", "Single")
replace fsize = -9 if mod(id, 500) == 0     // "refused"
expand 2 in 1/3                             // entered twice
export delimited id nettfa income status age fsize using households.csv, replace

* Import and clean -------------------------------------------------------------

import delimited using plans.csv, clear
isid id
rename (e401k p401k pira) (eligible participates has_ira)
tempfile plans
save `plans'

import delimited using households.csv, clear stringcols(3)
duplicates drop
destring income, replace ignore(",")
replace income = income / 1000
mvdecode fsize, mv(-9)
drop if missing(fsize)
generate byte married = status == "Married"
recode age (min/34 = 1 "Under 35") (35/49 = 2 "35 to 49") (50/max = 3 "50 and over"), ///
    generate(age_group)
label variable nettfa "Net financial assets, in thousands"
label variable income "Income, in thousands"

* Merge ------------------------------------------------------------------------

merge 1:1 id using `plans', assert(match using) keep(match) nogenerate
label variable participates "Has a 401(k)"
bysort age_group: egen group_income = mean(income)
generate relative_income = income / group_income

preserve
    collapse (mean) eligible participates (median) nettfa (count) n = id, by(age_group)
    list, noobs abbreviate(12)
restore

* Build every square and interaction of the controls ---------------------------

local basic income relative_income age fsize married has_ira
local remaining `basic'
local interactions
foreach a of local basic {
    foreach b of local remaining {
        if "`a'" == "`b'" & inlist("`a'", "married", "has_ira") continue
        generate double `a'X`b' = `a' * `b'
        local interactions `interactions' `a'X`b'
    }
    local remaining : list remaining - a
}
display "`: word count `interactions'' interactions"

* Estimate, with eligibility as the instrument for participation ---------------

regress nettfa participates `basic', vce(robust)
estimates store ols

ivregress 2sls nettfa `basic' (participates = eligible), vce(robust)
estimates store iv

xpoivregress nettfa (participates = eligible), controls(`basic' `interactions')
estimates store lasso

* Export -----------------------------------------------------------------------

foreach suffix in tex csv {
    esttab ols iv lasso using results.`suffix', replace ///
        keep(participates) se label mtitles("OLS" "2SLS" "Lasso IV")
}

twoway (lpoly nettfa income if eligible, degree(1) bwidth(10))  ///
       (lpoly nettfa income if !eligible, degree(1) bwidth(10)) ///
       if income < 100, ytitle("Net financial assets, in thousands") ///
       xtitle("Income, in thousands") legend(order(1 "Eligible" 2 "Not eligible"))
graph export assets.png, replace
