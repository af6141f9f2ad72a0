"""`cachecore sweep` and `reproduce`, which run inside a checkout."""

import os
import tempfile
from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option

from cachecore.cli.console import tell

Workers = Annotated[int | None, Option(min=1, help="Processes. Default: one for each core.")]
Scheduler = Annotated[str | None, Option(help="Run on the Dask cluster at this address.")]


def sweep(
    out: Annotated[Path, Option(help="The folder for results. Rerun into it to resume.")],
    names: Annotated[list[str] | None, Argument(help="Sweeps to run. Default: all.")] = None,
    parameter: Annotated[
        list[str] | None, Option("--parameter", "-p", help="NAME=VALUE, such as 'sizes=[8, 64]'.")
    ] = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
) -> None:
    """Run sweep notebooks under papermill, with their own parameters or yours."""
    from cachecore.simulator.reading.read import read_trace
    from cachecore.sweeps import notebooks
    from cachecore.sweeps.sweep import Context

    chosen = notebooks.find(names or [])
    overrides = [notebook.overrides(parameter or []) for notebook in chosen]
    for notebook, values in zip(chosen, overrides, strict=True):
        if not names and (reason := notebook.reason_to_skip()):
            print(f"{notebook.name}: SKIPPED, because {reason}")
            continue
        for file in filter(os.path.isfile, values.get("workloads", [])):
            tell(read_trace(file).description)
        notebook.execute(values, Context(str(out.resolve()), workers, scheduler))
        print(f"{notebook.name}: wrote {out / notebook.name}.csv, .png and .json", flush=True)


def reproduce(
    names: Annotated[list[str] | None, Argument(help="Sweeps to check. Default: all.")] = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
) -> None:
    """Rerun the sweeps from nothing. Name each number that moved, and exit with 1 if any did."""
    from cachecore.sweeps import notebooks, results
    from cachecore.sweeps.sweep import Context

    outcomes = {"reproduced": 0, "moved": 0, "skipped": 0}
    for notebook in notebooks.find(names or []):
        if reason := notebook.reason_to_skip():
            outcomes["skipped"] += 1
            print(f"{notebook.name}: SKIPPED, because {reason}")
            continue
        stored = results.load(notebook.name)
        with tempfile.TemporaryDirectory() as folder:
            notebook.execute({}, Context(folder, workers, scheduler))
            moved = list(results.differences(stored, results.load(notebook.name, Path(folder))))
        outcomes["moved" if moved else "reproduced"] += 1
        verdict = "MOVED" if moved else f"reproduced, {len(stored.table):,} rows"
        print(f"{notebook.name}: {verdict}", *moved, sep="\n  ", flush=True)
    print("Sweeps:", ", ".join(f"{count} {outcome}" for outcome, count in outcomes.items()))
    raise Exit(1 if outcomes["moved"] else 0)
