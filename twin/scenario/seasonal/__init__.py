"""Seasons, stores and the calendar."""
