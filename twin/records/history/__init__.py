"""From rows to what happened to each unit: its outages, running time and age."""
