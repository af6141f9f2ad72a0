"""What a sweep notebook uses: run cells anywhere, keep the finished ones, save the result."""

import hashlib
import json
import multiprocessing
import os
import re
import threading
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import Executor, ProcessPoolExecutor, as_completed
from contextlib import contextmanager
from functools import cache
from itertools import product
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd
from tqdm import tqdm

from cachecore.errors import InputError, missing_extra
from cachecore.front.files import write_atomically
from cachecore.front.pictures.charts import Chart
from cachecore.front.scoring import usable_cores
from cachecore.front.sweeps import results
from cachecore.front.sweeps.experiments import Rows
from cachecore.model.jit import PACKAGE

# How `cachecore sweep` tells a notebook where to run and where to write.
CONTEXT_VARIABLE = "CACHECORE_SWEEP_CONTEXT"


class Context(NamedTuple):
    out: str = "sweep-results"
    workers: int | None = None
    scheduler: str | None = None


class Sweep:
    def __init__(self, name: str, **parameters: Any) -> None:
        self.name, self.parameters = name, parameters
        self._context = Context(*json.loads(os.environ.get(CONTEXT_VARIABLE, "[]")))

    def run(
        self, experiment: Callable[..., Rows], grid: Mapping[str, Sequence[Any]], **fixed: Any
    ) -> pd.DataFrame:
        """Call `experiment` at every point of the grid, unless that cell is already on disk."""
        cells = [dict(zip(grid, point, strict=True)) | fixed for point in product(*grid.values())]
        paths = [self._path(experiment, cell) for cell in cells]
        missing = {path: cell for path, cell in zip(paths, cells, strict=True) if not path.exists()}
        done = len(paths) - len(missing)
        with tqdm(
            desc=self.name, total=len(paths), initial=done, unit="cell", mininterval=2
        ) as bar:
            for path, rows in self._compute(experiment, missing):
                write_atomically(path, rows)
                bar.update()
        return pd.DataFrame([row for path in paths for row in json.loads(path.read_bytes())])

    def save(self, table: pd.DataFrame, keys: list[str], chart: Chart) -> Chart:
        result = results.Result(table, keys, self.parameters)
        results.save(self.name, Path(self._context.out), result, chart.render("png"))
        return chart

    def _path(self, experiment: Callable[..., Rows], cell: dict[str, Any]) -> Path:
        text = json.dumps([_fingerprint(), experiment.__name__, cell], sort_keys=True)
        digest = hashlib.sha256(text.encode())
        for file in _files_named_in(cell):
            with file.open("rb") as content:
                digest.update(hashlib.file_digest(content, "sha256").digest())
        return Path(self._context.out, ".cells", self.name, f"{digest.hexdigest()[:32]}.json")

    def _compute(
        self, experiment: Callable[..., Rows], cells: dict[Path, dict[str, Any]]
    ) -> Iterator[tuple[Path, str]]:
        if not cells:
            return
        with _executor(self._context) as executor:
            futures = {
                executor.submit(_run_cell, _fingerprint(), experiment, cell): path
                for path, cell in cells.items()
            }
            try:
                for future in as_completed(futures):
                    yield futures[future], future.result()
            finally:
                for future in futures:
                    future.cancel()


@cache
def _fingerprint() -> str:
    """Changes with the package's code and recordings, and with the libraries that compute."""
    libraries = {name: it for name, it in results.versions().items() if name != "python"}
    digest = hashlib.sha256(json.dumps(libraries).encode())
    for path in sorted([*PACKAGE.rglob("*.py"), *PACKAGE.rglob("*.xz")]):
        digest.update(path.read_bytes())
    return digest.hexdigest()


def _files_named_in(cell: dict[str, Any]) -> list[Path]:
    """A user's traces, policies and predictors are inputs too."""
    values = [
        it for value in cell.values() for it in (value if isinstance(value, list) else [value])
    ]
    texts = [value for value in values if isinstance(value, str)]
    scripts = [it.strip() for text in texts for it in re.findall(r"([^(),@]+\.py):", text)]
    return [Path(name) for name in texts + scripts if os.path.isfile(name)]  # noqa: PTH113


def _run_cell(fingerprint: str, experiment: Callable[..., Rows], cell: dict[str, Any]) -> str:
    if fingerprint != _fingerprint():
        raise InputError("a worker has another version of cachecore, or of a library that it uses")
    return json.dumps(experiment(**cell))


@contextmanager
def _executor(context: Context) -> Iterator[Executor]:
    if context.scheduler is None:
        spawn = multiprocessing.get_context("spawn")
        with ProcessPoolExecutor(context.workers or usable_cores(), spawn, _start_worker) as pool:
            yield pool
        return
    try:
        from distributed import Client

        client = Client(context.scheduler, timeout=10)
    except ImportError:
        raise missing_extra("dask") from None
    except (OSError, ValueError) as error:
        raise InputError(f"cannot reach a Dask scheduler at {context.scheduler}: {error}") from None
    with client:
        yield client.get_executor(pure=False)


def _start_worker() -> None:
    """Use one core, and do not outlive a sweep that is killed."""
    os.environ["OMP_NUM_THREADS"] = "1"
    parent = multiprocessing.parent_process()
    assert parent is not None

    def leave_with_parent() -> None:
        parent.join()
        os._exit(1)

    threading.Thread(target=leave_with_parent, daemon=True).start()
