* The effect of being eligible for a 401(k) plan on net financial assets, three ways, in one table.
* It writes assets.tex, which pdflatex compiles as it stands, and assets.xlsx.
sysuse k401ksubs, clear
label variable e401k "Eligible for a 401(k)"
local basic inc age fsize i.marr i.male
local flexible c.(inc age fsize)##c.(inc age fsize)##i.(marr male)

eststo clear
eststo: quietly regress nettfa e401k `basic', vce(robust)
estadd local chosen "Fixed"
eststo: quietly dsregress nettfa e401k, controls(`flexible')
estadd local chosen "Lasso"
eststo: quietly xporegress nettfa e401k, controls(`flexible') rseed(1)
estadd local chosen "Lasso"

local layout keep(e401k) b(2) se label star(* 0.10 ** 0.05 *** 0.01)            ///
    mtitles("OLS" "Double selection" "Cross-fit")                               ///
    stats(chosen k_controls k_controls_sel N, fmt(%9.0fc)                       ///
        labels("Controls" "Candidates" "Selected" "Observations"))              ///
    title("401(k) eligibility & net financial assets, in thousands of dollars")
esttab, `layout'
esttab using assets.tex, `layout' booktabs page replace
esttab using assets.xlsx, `layout' replace
