"""`cachecore fetch`."""


def fetch() -> None:
    """Download the BrightKite and CitiBike benchmark, and check its SHA-256."""
    from cachecore.inputs import datasets

    print(f"The benchmark is at {datasets.fetch()}")
