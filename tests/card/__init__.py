"""The card's side in Home Assistant; tests/e2e has the card in a browser."""
