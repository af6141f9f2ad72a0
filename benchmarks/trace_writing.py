"""One trace, in each kind of file that the benchmark reads."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, BinaryIO

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv, parquet

import cachecore as cc
from cachecore.simulator.reading.binary import ORACLE_GENERAL


@contextmanager
def saved(trace: cc.Trace, ending: str, keys: str = "19 digits", copies: int = 1) -> Iterator[str]:
    """A temporary file with that ending. `keys` is "13 digits", "19 digits" or "URLs"."""
    with TemporaryDirectory() as folder:
        path = Path(folder, f"trace.{ending}")
        with path.open("wb") as file:
            _write(trace, file, ending, _keys(trace, keys), copies)
        yield str(path)


def _keys(trace: cc.Trace, kind: str) -> Any:
    """Scattered, as in real traces, so that neither side gets small or ordered ones."""
    bits, lowest = (42, 10**12) if kind == "13 digits" else (62, 10**18)
    numbers = trace.pages.astype(np.uint64) * 0x9E3779B97F4A7C15 % (1 << bits) + lowest
    return _joined("https://example.org/items/", numbers) if kind == "URLs" else numbers


def _joined(*parts: Any) -> Any:
    texts = [part if isinstance(part, str) else pc.cast(part, "string") for part in parts]
    return pc.binary_join_element_wise(*texts, "")


def _write(trace: cc.Trace, file: BinaryIO, ending: str, keys: Any, copies: int) -> None:
    times = np.arange(len(trace))
    if ending == "oracleGeneral":
        records, y = np.zeros(len(trace), ORACLE_GENERAL), trace.next_arrivals
        records["key"], records["size"], records["next"] = keys, 1, np.where(y > len(trace), -1, y)
        file.writelines([records.data] * copies)
    elif ending == "jsonl":
        lines = _joined('{"time": ', times, ', "key": ', keys, "}\n")
        file.writelines([lines.buffers()[2][: pc.sum(pc.binary_length(lines)).as_py()]] * copies)
    else:
        columns = {"time": times, "key": keys, "size": np.ones_like(times)}
        table = pa.concat_tables([pa.table({"key": keys} if ending == "txt" else columns)] * copies)
        if ending == "parquet":
            parquet.write_table(table, file)
        else:
            csv.write_csv(table, file, csv.WriteOptions(include_header=ending == "csv"))
