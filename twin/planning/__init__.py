"""The searches of the planning studies, and the plants that they lead to."""
