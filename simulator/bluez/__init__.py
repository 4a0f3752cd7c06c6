"""BlueZ on a private `dbus-daemon`, with Bluetooth Classic robots in range.

Its errors, its rules for agents and profiles, and its timers are those of BlueZ 5.87.
"""
