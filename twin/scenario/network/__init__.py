"""Gas and power networks."""
