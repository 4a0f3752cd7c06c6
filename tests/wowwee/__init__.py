"""MiPosaur and MiP."""
