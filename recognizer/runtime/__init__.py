"""How numerical code is run: compiled kernels, their cache, and the threads of BLAS."""
