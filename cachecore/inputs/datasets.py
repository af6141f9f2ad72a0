"""Real traces: four recordings that ship with the package, and a benchmark that does not."""

import fnmatch
import hashlib
import os
import zipfile
from functools import cache
from pathlib import Path
from typing import NamedTuple

import platformdirs

from cachecore.errors import InputError, unknown_name
from cachecore.inputs.reading.read import read_trace
from cachecore.model.trace import Trace

RECORDED = ("gcc", "gzip", "python", "sqlite")

# The benchmark of Antoniadis, Coester, Eliáš, Polak and Simon. It states no licence, so it is
# fetched from their repository and never shipped.
ARCHIVE = "mts-data.zip"
ARCHIVE_URL = (
    "https://raw.githubusercontent.com/adampolak/mts-with-predictions/"
    "3996c0d1fbb0feaf9444677e38e0ef10559d3d8a/data.zip"
)
ARCHIVE_SHA256 = "60198bd4e8adab8511c077d9a06e8caea579c0ccb183ef00d941e04befc7e1cd"


class Benchmark(NamedTuple):
    members: str
    k: int  # The cache size that the literature uses with it.


BENCHMARKS = {
    "brightkite": Benchmark("data/bk*.txt", k=10),
    "citibike": Benchmark("data/citi*.txt", k=100),
}


class MissingDataError(InputError):
    """The benchmark has not been fetched."""


@cache
def recorded(name: str) -> Trace:
    """The memory pages that a real program touched: "gcc", "gzip", "python" or "sqlite"."""
    if name not in RECORDED:
        raise unknown_name("recorded trace", name, RECORDED)
    return read_trace(Path(__file__).parent / "recorded" / f"{name}.txt.xz")


def dataset(name: str) -> list[Trace]:
    """The traces of "brightkite" or "citibike", in order of file name. Never downloads."""
    if name not in BENCHMARKS:
        raise unknown_name("data set", name, BENCHMARKS)
    return list(_read_members(checked_archive(), BENCHMARKS[name].members))


def archive_path() -> Path:
    folder = os.environ.get("CACHECORE_DATA") or platformdirs.user_cache_dir("cachecore")
    return Path(folder).expanduser() / ARCHIVE


def checked_archive() -> Path:
    path = archive_path()
    if not path.is_file():
        raise MissingDataError(
            "the BrightKite and CitiBike data is not here: run `cachecore fetch`, "
            f"or set CACHECORE_DATA to a folder that holds {ARCHIVE}"
        )
    if hashlib.sha256(path.read_bytes()).hexdigest() != ARCHIVE_SHA256:
        raise InputError(f"{path} has the wrong SHA-256: move it away and run `cachecore fetch`")
    return path


def fetch(url: str = ARCHIVE_URL) -> Path:
    """Download the benchmark unless it is here already. The package's only use of the network."""
    import pooch

    path = archive_path()
    if path.exists():
        return checked_archive()
    pooch.get_logger().setLevel("WARNING")
    try:
        # pooch writes to a temporary file, and moves it into place only if the hash is right.
        pooch.retrieve(url, f"sha256:{ARCHIVE_SHA256}", fname=path.name, path=path.parent)
    except (OSError, ValueError) as error:
        raise InputError(f"could not fetch {url}, and nothing was kept: {error}") from error
    return path


@cache
def _read_members(path: Path, pattern: str) -> tuple[Trace, ...]:
    with zipfile.ZipFile(path) as archive:
        names = sorted(fnmatch.filter(archive.namelist(), pattern))
        return tuple(Trace(archive.read(name).decode().split()) for name in names)
