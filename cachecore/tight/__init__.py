"""Chapters 10 and 11, which go past the paper. Like the core, they need no packages."""
