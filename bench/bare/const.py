"""The baseline's name."""

DOMAIN = "bare"
