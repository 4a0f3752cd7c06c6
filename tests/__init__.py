"""Tests for Hobby Robots."""
