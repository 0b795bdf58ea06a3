"""Inference after lasso selection: a model times a method."""
