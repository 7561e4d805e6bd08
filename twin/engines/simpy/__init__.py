"""SimPy plays the rules under CPython, with a process for each unit, team and calendar."""
