"""A real Home Assistant with simulated robots, for the demo and end-to-end tests.

`house.House` is the way in. `process` runs Home Assistant, `client` talks to it,
and `populate` turns a bare house into the one that `scripts/demo` shows.
"""
