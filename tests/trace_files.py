"""Writing trace files, for the reader's tests."""

import bz2
import gzip
import io
import lzma
import struct
import tempfile
from pathlib import Path

import numpy as np
import pyarrow as pa

import cachecore as cc

COMPRESSORS = {
    "plain": bytes,
    "gzip": lambda data: gzip.compress(data, mtime=0),
    "xz": lzma.compress,
    "bzip2": bz2.compress,
    "zstd": lambda data: pa.compress(data, "zstd", asbytes=True),
}


def read(content, name="trace", **options):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, name)
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return cc.read_trace(path, **options)


def oracle_general(keys, size=1):
    return b"".join(struct.pack("<IQIq", t, key, size, -1) for t, key in enumerate(keys))


def npy(array):
    out = io.BytesIO()
    np.save(out, array)
    return out.getvalue()
