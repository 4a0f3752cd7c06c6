"""Tests against a real Home Assistant process; `conftest.py` is the guide."""

import pytest

pytest.register_assert_rewrite("tests.e2e.main_job")
