"""Triggers and blueprints."""
