"""Hiwonder's arms and servo boards."""
