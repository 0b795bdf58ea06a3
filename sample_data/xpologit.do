* Odds ratios for two treatments, with 100 candidate controls.
* The true values are 1.65 for d1, and 1.49 and 2.23 for the doses.
sysuse synthetic, clear
xpologit y d1 i.d2, controls(x1-x100) xfolds(20) rseed(1)
display "log odds ratio of d1: " _b[d1]
