"""The `cachecore` command."""

import gc
import os
import sys
import warnings
from collections import defaultdict
from typing import Annotated, Any

import typer
from typer.core import TyperCommand

import cachecore
from cachecore.cli import compare, fetch, sweeps, verify
from cachecore.cli.console import leave_interrupted, tell
from cachecore.errors import InputError

# As a shell reports the signals.
_INTERRUPTED, _PIPE_CLOSED = 130, 141

app = typer.Typer(
    help="Paging with predictions: compare policies, and rerun the claims of Wei's paper.",
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)


class _GroupedCommand(TyperCommand):
    """Flags under headings. Typer groups them only through Rich, which is slow to import."""

    def format_options(self, ctx: Any, formatter: Any) -> None:
        groups = defaultdict(list)
        for flag in self.get_params(ctx):
            if record := flag.get_help_record(ctx):
                names, text = record
                heading = getattr(flag, "rich_help_panel", None) or "Options"
                groups[heading].append((names, f"{text} Repeatable." if flag.multiple else text))
        for heading, records in groups.items():
            with formatter.section(heading):
                formatter.write_dl(records)


app.command(cls=_GroupedCommand, epilog=compare.EXAMPLES)(compare.compare)
for command in (verify.verify, sweeps.sweep, sweeps.reproduce, fetch.fetch):
    app.command(cls=_GroupedCommand)(command)


@app.callback(invoke_without_command=True)
def _options(
    version: Annotated[bool, typer.Option("--version", help="Show the version and exit.")] = False,
) -> None:
    if version:
        print(f"cachecore {cachecore.__version__}")
        raise typer.Exit


def main() -> None:
    """Exit with 1 if a check fails, and with 2 if the input cannot be used."""
    warnings.showwarning = lambda message, *_, **__: tell(f"warning: {message}")
    for stream in (sys.stdout, sys.stderr):
        # By lines, so that a closed pipe is met inside the command, where Typer hushes it.
        stream.reconfigure(errors="backslashreplace", line_buffering=True)  # type: ignore[union-attr]
    # Nothing here multiplies matrices, and starting BLAS's threads is a tenth of start-up.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Importing Numba makes a great many objects and no garbage.
    gc.set_threshold(200_000)
    try:
        app(prog_name="cachecore")
    except (InputError, OSError) as error:  # Such as a full disk behind standard output.
        tell(f"error: {error}")
        sys.stdout = None  # Or what could not be written is tried again on the way out.
        sys.exit(2)
    except MemoryError:
        tell("error: there is not enough memory; try fewer policies or sizes, or --workers 1")
        sys.exit(2)
    except SystemExit as ending:
        if ending.code == _INTERRUPTED:
            leave_interrupted()
        if isinstance(ending.__context__, BrokenPipeError):
            sys.exit(_PIPE_CLOSED)
        raise
    finally:
        gc.freeze()  # Or the interpreter walks them all again on its way out.
