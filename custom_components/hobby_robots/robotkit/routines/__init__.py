"""Routines: named lists of frames that are kept here and played by moves.

A file or an action's field is read into a `Draft`, which knows no robot. `fit` checks
it against one robot's parts and gives the frames of a `Routine`.
"""
