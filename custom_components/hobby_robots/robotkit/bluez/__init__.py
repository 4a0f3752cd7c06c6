"""Bluetooth Classic through BlueZ: finding a robot, pairing, and getting a socket."""
