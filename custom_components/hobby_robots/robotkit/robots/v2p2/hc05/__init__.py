"""The V2P2 through the HC-05 module on its board."""
