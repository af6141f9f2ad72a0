"""Rerun notebooks and store their outputs, which are what nbval compares against.

python scripts/update_notebooks.py NOTEBOOK...
"""

import base64
import sys
from pathlib import Path

import nbformat
from fresh_chapters import executed
from notebook_pages import folding

from cachecore.simulator.writing import write_atomically

for path in map(Path, sys.argv[1:]):
    notebook = executed(path)
    notebook.metadata.language_info = {"name": "python"}  # Without this interpreter's version.
    for cell in notebook.cells:
        cell.metadata.pop("jupyter", None)
        if folds := folding(cell):
            cell.metadata.jupyter = folds
    write_atomically(path, nbformat.writes(notebook) + "\n")
    for cell in notebook.cells:
        if "headline" in cell.metadata.get("tags", []):  # The README shows this figure too.
            png = base64.b64decode(cell.outputs[0].data["image/png"])
            write_atomically(path.parent.parent / "figures" / "headline.png", png)
