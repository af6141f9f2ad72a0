"""Checking claims: cases, hunts for counterexamples, the claims themselves and their ledger."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach(__name__, ["bounds", "instances"])
