* A local cubic smooth with its confidence band. To keep the picture:
*     stcmd lpoly.do --graph smooth.png
sysuse motorcycle, clear
lpoly accel time, degree(3) kernel(epan2) ci
display "bandwidth: " r(bwidth)
