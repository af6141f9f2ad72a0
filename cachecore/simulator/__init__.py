"""All that makes policies fast on real traces, up to `simulate` and `compare`."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach(__name__, ["workloads"])
