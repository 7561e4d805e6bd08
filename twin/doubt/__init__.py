"""Doubt about the inputs: how it is drawn, and how it is told apart from luck in the figures."""
