"""The eviction policies, one family to a file, and the catalogue that names them."""
