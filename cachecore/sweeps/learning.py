"""A released path to the cells on learned advice."""

from cachecore.sweeps.experiments import later_stretch, shift, two_folds

__all__ = ["later_stretch", "shift", "two_folds"]
