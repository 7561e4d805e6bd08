"""Gas and power dispatch over capacity timelines."""
