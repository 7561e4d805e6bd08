"""The state in which a plant starts."""
