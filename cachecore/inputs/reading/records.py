"""Files of named fields: JSON Lines."""

import json
from collections.abc import Iterator

import numpy as np
import pyarrow as pa

from cachecore.inputs.reading.cells import Cells, KeyParser
from cachecore.inputs.reading.decoding import chunks
from cachecore.inputs.reading.findings import Batch, Findings, at_line
from cachecore.inputs.reading.options import ReadOptions
from cachecore.inputs.reading.stream import Stream


def read_json_lines(stream: Stream, options: ReadOptions, found: Findings) -> Iterator[Batch]:
    """A list in the key's field is its items, in order."""
    field, parser = options.key or "key", KeyParser(options, found)
    found.note(f"JSON Lines; key column {field!r}")
    for chunk in chunks(stream, options.encoding, found):
        lines, keys = [], []
        for number, line in enumerate(chunk.text.split("\n"), chunk.first_line):
            if not line.strip():
                continue
            try:
                value = json.loads(line, parse_int=str, parse_float=str)[field]
            except (ValueError, KeyError, TypeError):
                raise at_line(number, f"not a JSON object with {field!r}; try --key") from None
            for key in value if isinstance(value, list) else [value]:
                if not isinstance(key, str):
                    raise at_line(number, "the key is neither a number nor text")
                lines.append(number)
                keys.append(key)
        yield Batch(parser.parse(Cells(np.array(lines), pa.array(keys, pa.string()))))
