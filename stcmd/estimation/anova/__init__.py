"""What anova shares with the commands that follow it."""
