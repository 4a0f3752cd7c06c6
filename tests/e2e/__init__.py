"""Tests against a real Home Assistant process; `conftest.py` is the guide."""
