"""Large experiments: their cells, how they are run and resumed, and their stored results."""
