"""The benchmark, whose method is in docs/performance.md.

This process holds the simulators and the WebSocket client, so one monotonic clock
stamps both ends of a measurement. Home Assistant runs in a process of its own.
"""
