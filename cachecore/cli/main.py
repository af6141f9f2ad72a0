"""The `cachecore` command."""

import gc
import os
import sys
import warnings
from typing import Annotated

import typer

import cachecore
from cachecore.cli import compare, fetch, sweeps, verify
from cachecore.cli.console import tell
from cachecore.errors import InputError

app = typer.Typer(
    help="Paging with predictions: compare policies, and rerun the claims of Wei's paper.",
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
for command in (compare.compare, verify.verify, sweeps.sweep, sweeps.reproduce, fetch.fetch):
    app.command()(command)


def _show_version(asked: bool) -> None:
    if asked:
        print(f"cachecore {cachecore.__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version and exit.")
    ] = False,
) -> None:
    pass


def main() -> None:
    """Exit with 1 if a check fails, and with 2 if the input cannot be used."""
    warnings.showwarning = lambda message, *_, **__: tell(f"warning: {message}")
    for stream in (sys.stdout, sys.stderr):
        stream.reconfigure(errors="backslashreplace")  # type: ignore[union-attr]
    # Nothing here multiplies matrices, and starting BLAS's threads is a tenth of start-up.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Importing Numba makes a great many objects and no garbage.
    gc.set_threshold(200_000)
    try:
        app(prog_name="cachecore")
    except InputError as error:
        tell(f"error: {error}")
        sys.exit(2)
    except MemoryError:
        tell("error: there is not enough memory; try fewer policies or sizes, or --workers 1")
        sys.exit(2)
    finally:
        gc.freeze()  # Or the interpreter walks them all again on its way out.
