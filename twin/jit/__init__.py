"""The numba back end. No private name of numba is used outside this package.

`functions` compiles ordinary functions over arrays. The rest compiles the methods of Structs:

    layout.py     a Struct as 64-bit words, and a whole plant as one array of them
    teaching.py   teaches numba to use those words as objects, lists and methods
    linking.py    has numba compile each method that is called, and makes one object file of them
    cache.py      keeps that file, and loads it without importing numba
"""
