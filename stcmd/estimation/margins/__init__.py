"""Margins and their comparisons, which margins, contrast, pwcompare and pwmean share."""
