"""Running a command many times: what bootstrap, jackknife, permute and simulate share."""
