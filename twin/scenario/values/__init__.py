"""Quantities, distributions and amounts over time."""
