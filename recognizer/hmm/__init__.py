"""The acoustic model, its graphs and the kernels that search them."""
