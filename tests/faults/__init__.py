"""The six promises, under every fault that can be staged."""
