"""Talks to hobby robots. Imports nothing from Home Assistant."""
