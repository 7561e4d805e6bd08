"""Tables and outage logs as plants keep them, and the laws that they support."""
