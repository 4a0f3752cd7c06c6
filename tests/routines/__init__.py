"""Routines: their files, and teaching, keeping, playing and storing them."""
