"""Models without a penalty, and tests on their coefficients."""
