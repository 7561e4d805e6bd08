"""Policies and their tasks."""
