"""What the descriptive commands and the comparisons of groups share."""
