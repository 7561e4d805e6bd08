"""Totals, metrics, estimates, trajectories and run folders."""
