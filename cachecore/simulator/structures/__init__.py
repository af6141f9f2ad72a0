"""Array-backed data structures that the kernels share."""
