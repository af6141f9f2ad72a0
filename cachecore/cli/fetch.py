"""`cachecore fetch`."""

from collections.abc import Sequence

import click

from cachecore.cli.console import tell
from cachecore.errors import InputError


@click.command()
@click.argument("names", metavar="[NAME]...", nargs=-1)
def fetch(names: Sequence[str]) -> None:
    """Download the named data sets, such as web07, or all of them, and check their SHA-256."""
    from cachecore.simulator import datasets

    named = [datasets.listed_name(name) for name in names]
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
