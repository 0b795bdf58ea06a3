"""Average treatment effects. Treatments are numbered from 0, which is the control."""
