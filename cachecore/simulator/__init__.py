"""All that makes policies fast on real traces, up to `simulate` and `compare`."""

from importlib.util import find_spec

if find_spec("lazy_loader"):  # A browser has no packages, and needs only `user_code`.
    import lazy_loader

    __getattr__, __dir__, __all__ = lazy_loader.attach(__name__, ["workloads"])
