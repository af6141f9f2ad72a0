"""`cachecore fetch`."""

from typing import Annotated

from typer import Argument

from cachecore.cli.console import tell
from cachecore.errors import InputError


def fetch(names: Annotated[list[str] | None, Argument(metavar="NAME", hidden=True)] = None) -> None:
    """Download the named data sets, such as web07, or all of them, and check their SHA-256."""
    from cachecore.simulator import datasets

    named = [datasets.listed_name(name) for name in names or []]
    for name in named or ["brightkite", *datasets.PRODUCTION]:
        if name in datasets.BENCHMARKS:
            print(f"The benchmark is at {datasets.fetch()}")
            continue
        try:
            print(f"{name} is at {datasets.fetch(name=name)} ({datasets.PRODUCTION[name].credit})")
        except InputError as error:
            if names:
                raise
            # Whoever has only the benchmark, and no network, can still call this.
            tell(f"warning: {name} is still missing: {error}")
