"""ivreg2 and ivreghdfe, with their identification statistics."""
