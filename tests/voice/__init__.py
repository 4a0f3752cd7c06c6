"""Assist, intents and tools for language models."""
