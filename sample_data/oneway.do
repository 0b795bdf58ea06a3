* Does the concentration of fertilizer change the weight of apples?
sysuse apple, clear
oneway weight treatment, tabulate bonferroni
return list
