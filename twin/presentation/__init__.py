"""Charts, the HTML report and table exports."""
