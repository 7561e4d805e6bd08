"""Scenario files: quantities, distributions, the typed model and its reader."""
