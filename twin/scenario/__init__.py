"""Scenario files: quantities, laws, the typed model and its reader."""
