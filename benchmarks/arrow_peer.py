"""`arrow_peer.py FILE` has pyarrow read the key column and number it, and prints how many differ.

It simulates nothing, and imports only the reader that it needs.
"""

import sys

if __name__ == "__main__":
    file = sys.argv[1]
    if file.endswith(".csv"):
        from pyarrow import csv

        table = csv.read_csv(file, convert_options=csv.ConvertOptions(include_columns=["key"]))
    elif file.endswith(".jsonl"):
        from pyarrow import json

        table = json.read_json(file)
    else:
        from pyarrow import parquet

        table = parquet.ParquetFile(file).read(["key"])
    print(len(table["key"].dictionary_encode().chunks[-1].dictionary))
