"""From lives and repairs to distributions."""
