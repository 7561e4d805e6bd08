"""Doubt about the inputs (epistemic uncertainty): how it is drawn, and told apart from simulation noise."""
