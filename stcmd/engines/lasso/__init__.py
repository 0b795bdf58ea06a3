"""One lasso: the solver and the ways to choose its penalty."""
