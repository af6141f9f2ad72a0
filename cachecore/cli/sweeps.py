"""`cachecore sweep` and `reproduce`, which run a checkout's sweep notebooks under papermill."""

import ast
import json
import os
import re
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import click

from cachecore.errors import InputError, unknown_name
from cachecore.simulator.writing import check_writable

_ONE_UP = click.IntRange(min=1)
_names = click.argument("names", metavar="[NAME]...", nargs=-1)
_workers = click.option("--workers", metavar="N", type=_ONE_UP, help="Default: one for each core.")
_scheduler = click.option("--scheduler", metavar="ADDRESS", help="Run on this Dask cluster.")
_PARAMETER = "Such as 'sizes=[8, 64]'. Repeatable."


@click.command()
@_names
@click.option("--out", metavar="FOLDER", type=Path, required=True, help="For results; resumable.")
@click.option("--parameter", "-p", metavar="NAME=VALUE", multiple=True, help=_PARAMETER)
@_workers
@_scheduler
def sweep(names: Sequence[str], out: Path, parameter: Sequence[str], **where: Any) -> None:
    """Run the named sweeps, or all of them, with their own parameters or yours.

    A file's flags, such as --key url, are keywords after its name: log.csv(key='url').
    """
    check_writable(out / "results.csv")
    chosen = find_notebooks(names)
    overrides = [notebook.overrides(parameter) for notebook in chosen]
    for notebook, values in zip(chosen, overrides, strict=True):
        if not names and (reason := notebook.reason_to_skip()):
            print(f"{notebook.name}: SKIPPED, because {reason}")
            continue
        notebook.execute(values, out, **where)
        print(f"{notebook.name}: wrote {out / notebook.name}.csv, .png and .json")


@click.command()
@_names
@_workers
@_scheduler
def reproduce(names: Sequence[str], **where: Any) -> None:
    """Rerun the named sweeps, or all. Name each number that moved, and exit with 1 if any did."""
    from cachecore.sweeps import results

    outcomes = {"reproduced": 0, "moved": 0, "skipped": 0}
    for notebook in find_notebooks(names):
        if reason := notebook.reason_to_skip():
            outcomes["skipped"] += 1
            print(f"{notebook.name}: SKIPPED, because {reason}")
            continue
        stored = results.load(notebook.name)
        with tempfile.TemporaryDirectory() as folder:
            notebook.execute({}, Path(folder), **where)
            moved = list(results.differences(stored, results.load(notebook.name, Path(folder))))
        outcomes["moved" if moved else "reproduced"] += 1
        verdict = "MOVED" if moved else f"reproduced, {len(stored.table):,} rows"
        print(f"{notebook.name}: {verdict}", *moved, sep="\n  ")
    print("Sweeps:", ", ".join(f"{count} {outcome}" for outcome, count in outcomes.items()))
    sys.exit(1 if outcomes["moved"] else 0)


class Notebook:
    def __init__(self, path: Path) -> None:
        self.path, self.name = path, path.stem
        cells = json.loads(path.read_bytes())["cells"]
        (tagged,) = (cell for cell in cells if "parameters" in cell["metadata"].get("tags", []))
        # Literals only: papermill would leave a value derived in this cell at its default.
        lines: list[Any] = ast.parse("".join(tagged["source"])).body
        self.defaults = {line.targets[0].id: ast.literal_eval(line.value) for line in lines}

    def overrides(self, settings: Sequence[str]) -> dict[str, Any]:
        """Read NAME=VALUE settings. papermill itself only warns of a wrong name or type."""
        values = {}
        for setting in settings:
            name, _, text = (part.strip() for part in setting.partition("="))
            if name not in self.defaults:
                raise unknown_name(f"parameter of the sweep {self.name}:", name, self.defaults)
            try:
                values[name] = ast.literal_eval(text)
            except (ValueError, SyntaxError):
                values[name] = text
            if not _same_type(values[name], self.defaults[name]):
                raise InputError(f"{name} must be like {self.defaults[name]!r}, not {text!r}")
        return values

    def reason_to_skip(self) -> str | None:
        from cachecore.simulator.datasets import MissingDataError, require

        try:
            for name in re.findall(r"dataset:([\w-]+)", repr(self.defaults)):
                require(name)
        except MissingDataError as error:
            return str(error)
        return None

    def execute(
        self, parameters: dict[str, Any], out: Path, workers: int | None, scheduler: str | None
    ) -> None:
        from cachecore.sweeps.sweep import CONTEXT_VARIABLE, Context

        try:
            import ipykernel  # noqa: F401
            import papermill
            from papermill.iorw import load_notebook_node
            from papermill.parameterize import parameterize_notebook
        except ImportError:
            raise InputError(
                "this needs the 'book' extra: run `pip install papermill ipykernel`"
            ) from None
        # Given the parameters itself, papermill calls any unknown whose default holds an "=".
        notebook = parameterize_notebook(load_notebook_node(str(self.path)), parameters)
        context = Context(str(out.resolve()), workers, scheduler, quiet=not sys.stderr.isatty())
        os.environ[CONTEXT_VARIABLE] = json.dumps(context)
        try:
            papermill.execute_notebook(
                notebook,
                output_path=None,  # It would hold timestamps, and the results are files.
                kernel_name="python3",
                kernel_manager_class=_own_python(),
                shutdown_kernel="immediate",  # Asked politely, ipykernel may complain as it exits.
                stderr_file=sys.stderr,
                progress_bar=False,
            )
        except papermill.PapermillExecutionError as error:
            raise InputError(
                f"the sweep {self.name} stopped: {error.ename}: {error.evalue}"
            ) from error
        finally:
            del os.environ[CONTEXT_VARIABLE]


def find_notebooks(names: Sequence[str]) -> list[Notebook]:
    """The named sweeps, or all of them."""
    from cachecore.sweeps.results import checkout

    paths = {path.stem: path for path in sorted(checkout().glob("book/sweeps/*.ipynb"))}
    for name in names:
        if name not in paths:
            raise unknown_name("sweep", name, paths)
    return [Notebook(paths[name]) for name in names or paths]


def _own_python() -> type:
    """A kernel manager that sees no registered kernel, so that "python3" is this interpreter."""
    from jupyter_client.kernelspec import KernelSpecManager
    from jupyter_client.manager import AsyncKernelManager

    class OwnPython(AsyncKernelManager):
        def __init__(self, **options: Any) -> None:
            super().__init__(kernel_spec_manager=KernelSpecManager(kernel_dirs=[]), **options)
            self.transport_encryption = "auto"  # An older Jupyter has none, and ignores this.

    return OwnPython


def _same_type(value: Any, default: Any) -> bool:
    if isinstance(default, list):
        listed = isinstance(value, list) and len(value) > 0
        return listed and all(_same_type(item, default[0]) for item in value)
    return type(value) is type(default) or (type(default) is float and type(value) is int)
