"""numba compiles the rules, and plays them on a tree of alarms."""
