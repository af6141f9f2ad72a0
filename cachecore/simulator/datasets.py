"""Real traces: four recordings that ship with the package, and others that are fetched."""

import copy
import fnmatch
import hashlib
import os
import time
import zipfile
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import platformdirs

from cachecore.errors import InputError, unknown_name
from cachecore.simulator.reading.read import read_trace
from cachecore.simulator.spelling import usual_name
from cachecore.simulator.trace import Trace

RECORDED = ("gcc", "gzip", "python", "sqlite")

# A download gives up after this long without a byte, and is tried again after each pause.
TIMEOUT_SECONDS = 30
RETRY_PAUSES = (1, 3)
_FINAL_STATUSES = (401, 403, 404, 410)
_GITHUB = "https://raw.githubusercontent.com"
_read = cache(read_trace)

# The benchmark of Antoniadis, Coester, Eliáš, Polak and Simon. It states no licence, so it is
# fetched from their repository and never shipped.
ARCHIVE = "mts-data.zip"
ARCHIVE_URL = (
    f"{_GITHUB}/adampolak/mts-with-predictions/3996c0d1fbb0feaf9444677e38e0ef10559d3d8a/data.zip"
)
ARCHIVE_SHA256 = "60198bd4e8adab8511c077d9a06e8caea579c0ccb183ef00d941e04befc7e1cd"


class Benchmark(NamedTuple):
    members: str
    k: int  # The cache size that the literature uses with it.


BENCHMARKS = {
    "brightkite": Benchmark("data/bk*.txt", k=10),
    "citibike": Benchmark("data/citi*.txt", k=100),
}


class Production(NamedTuple):
    url: str
    sha256: str
    options: dict[str, Any]  # For `read_trace`.
    credit: str


_CACHE2K = (
    f"{_GITHUB}/cache2k/cache2k-benchmark/738948d580e757377e755f0c3bfa2ac8f818ffcd/"
    "traces/src/main/resources/org/cache2k/benchmark/traces"
)
PRODUCTION = {
    "web07": Production(
        f"{_CACHE2K}/trace-mt-20130703.trc.bin.gz",
        "73f1e2a289afb7eb18de10c2e75f3cef03636445138194e114cf748a351c2e5b",
        {"input_format": "int32be"},
        "copyright headissue GmbH, Jens Wilke; CC BY 4.0",
    ),
    "orm-night": Production(
        f"{_CACHE2K}/trace-mt-db-20160419-night.trc.bin.bz2",
        "445a161ebf6f0531f4ed25ad9f48d09099fea1671a5a69d5db59c0642d8a0cde",
        {"input_format": "int32be"},
        "copyright headissue GmbH, Jens Wilke; CC BY 4.0",
    ),
    "mooncake": Production(
        f"{_GITHUB}/kvcache-ai/Mooncake/3b5a594133958449a1feaf1c9e0fc1b553e34a28/"
        "FAST25-release/traces/conversation_trace.jsonl",
        "b8cbb061a85206d729d91cdc2981f43c9e0d99209dce588d3af5f7934408b9df",
        {"key": "hash_ids"},
        "from the Mooncake project; Apache-2.0",
    ),
    "cloudPhysicsIO": Production(
        f"{_GITHUB}/1a1a11a/libCacheSim/aa0fc40914b2b786f4b9f4dafb099f8f332b216a/"
        "data/cloudPhysicsIO.txt",
        "1b48334535801ae862d53e9d7623467186eeb93054462b38021fef273cab0439",
        {},
        "libCacheSim's sample of the CloudPhysics traces; Waldspurger et al., FAST 2015",
    ),
}
NAMES = (*BENCHMARKS, *PRODUCTION)


class MissingDataError(InputError):
    """A data set has not been fetched."""


def recorded(name: str) -> Trace:
    """The memory pages that a real program touched: "gcc", "gzip", "python" or "sqlite"."""
    if name not in RECORDED:
        raise unknown_name("recorded trace", name, RECORDED)
    return _own_copy(_read(Path(__file__).parent / "recorded" / f"{name}.txt.xz"))


def dataset(name: str) -> list[Trace]:
    """A benchmark's traces in order of file name, or one production trace. Never downloads."""
    name, path = listed_name(name), require(name)
    if name in PRODUCTION:
        return [_own_copy(_read(path, **PRODUCTION[name].options))]
    return list(map(_own_copy, _read_members(path, BENCHMARKS[name].members)))


def _own_copy(cached: Trace) -> Trace:
    """No edit to it reaches a later caller. Only `pages` is shared, and that is read-only."""
    trace = copy.copy(cached)
    trace.keys = copy.deepcopy(cached.keys)
    return trace


def listed_name(name: str) -> str:
    if (usual := usual_name(str(name), NAMES)) not in NAMES:
        raise unknown_name("data set", usual, NAMES)
    return usual


def _source(name: str) -> tuple[Path, str, str]:
    """Where a data set is kept, where it comes from, and its SHA-256."""
    folder = Path(os.environ.get("CACHECORE_DATA") or platformdirs.user_cache_dir("cachecore"))
    if (production := PRODUCTION.get(listed_name(name))) is None:
        return folder.expanduser() / ARCHIVE, ARCHIVE_URL, ARCHIVE_SHA256
    file = production.url.rpartition("/")[2]
    return folder.expanduser() / file, production.url, production.sha256


def require(name: str) -> Path:
    """The data set's file, checked. Raises MissingDataError if it has not been fetched."""
    path, _, sha256 = _source(name)
    if not path.is_file():
        what = name if listed_name(name) in PRODUCTION else "BrightKite and CitiBike"
        raise MissingDataError(
            f"the {what} data is not here: run `cachecore fetch`, "
            f"or set CACHECORE_DATA to a folder that holds {path.name}"
        )
    if hashlib.sha256(path.read_bytes()).hexdigest() != sha256:
        raise InputError(f"{path} has the wrong SHA-256: move it away and run `cachecore fetch`")
    return path


def fetch(url: str | None = None, name: str = "brightkite") -> Path:
    """Download a data set unless it is here already. The package's only use of the network."""
    import pooch

    path, usual_url, sha256 = _source(name)
    url, downloader = url or usual_url, pooch.HTTPDownloader(timeout=TIMEOUT_SECONDS)
    pooch.get_logger().setLevel("WARNING")
    pauses = list(RETRY_PAUSES)
    while not path.exists():
        try:
            # pooch writes to a temporary file, and moves it into place only if the hash is right.
            pooch.retrieve(url, f"sha256:{sha256}", path.name, path.parent, downloader=downloader)
        except (OSError, ValueError) as error:
            status = getattr(getattr(error, "response", None), "status_code", None)
            if not pauses or status in _FINAL_STATUSES or isinstance(error, PermissionError):
                raise InputError(f"could not fetch {url}, and nothing was kept: {error}") from error
            time.sleep(pauses.pop(0))
    return require(name)


@cache
def _read_members(path: Path, pattern: str) -> tuple[Trace, ...]:
    with zipfile.ZipFile(path) as archive:
        names = sorted(fnmatch.filter(archive.namelist(), pattern))
        return tuple(Trace(archive.read(name).decode().split()) for name in names)
