"""What the single lassos and lasso inference share: options, records and the log."""
