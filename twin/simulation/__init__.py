"""The plant as SimPy processes."""
