"""From a file to a checked scenario, and back."""
