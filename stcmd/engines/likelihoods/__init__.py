"""Maximum likelihood: one driver, and a file for each model's likelihood."""
