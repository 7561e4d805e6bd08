"""The numba back end. No private name of numba is used outside this package.

`functions` compiles ordinary functions over arrays. `programs` compiles the methods of Structs, with these:

    layout.py        a Struct as 64-bit words, and a whole plant as one array of them
    subset.py        refuses the Python that would not mean the same when compiled
    typing.py        numba's types for Structs, their lists and their methods
    lowering.py      the LLVM code for each operation on those types
    intrinsics.py    compiled stand-ins for `min`, `max`, scipy's functions and raw memory
    linking.py       compiles each method that is called, and makes one object file of them
    loading.py       loads that file without importing numba, and calls it
    cancellation.py  lets a worker thread give up between two such calls

Both keep their code through `cache`, under a key from `sources`.
"""
