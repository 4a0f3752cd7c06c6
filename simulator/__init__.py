"""The robots' side of each protocol. Shares no code with the integration."""
