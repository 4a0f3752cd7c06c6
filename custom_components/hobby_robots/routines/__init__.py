"""Where routines meet Home Assistant: its storage, its folders and its uploads."""
