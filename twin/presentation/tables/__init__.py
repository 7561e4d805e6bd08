"""Results as tables of text, for the terminal, reports and pages."""
