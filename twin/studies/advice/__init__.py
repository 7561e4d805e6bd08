"""From a log to a plant, and to advice on its overhauls."""
