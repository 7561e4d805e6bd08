"""The rules of the plant, stated once. CPython runs them under SimPy, and numba compiles the same text.

Constructors are ordinary Python, and read the scenario. The other methods keep to what `structs` describes.
"""
