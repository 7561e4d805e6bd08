"""Trunk lines, with their pressures."""
