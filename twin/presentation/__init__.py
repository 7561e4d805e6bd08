"""Wording, tables, charts and reports."""
