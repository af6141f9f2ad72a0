"""Reading trace files: bytes, then lines, then rows, then keys and predictions."""
