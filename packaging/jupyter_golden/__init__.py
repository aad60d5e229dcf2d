"""golden, the golden-file tests for Jupyter kernels, on the Node that pip has installed beside it."""
