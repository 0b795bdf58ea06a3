* Returns to schooling, with the family's schooling as candidate instruments.
sysuse mroz, clear
local family motheduc fatheduc huseduc
local background exper age husage kidslt6 kidsge6 city
xpoivregress lwage (educ = c.(`family')##c.(`family')), ///
    controls(c.(`background')##c.(`background')) rseed(12345)
