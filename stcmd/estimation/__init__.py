"""What all estimators and postestimation commands share.

One way leads through it: run -> sample -> design -> an engine -> post -> display.
"""
