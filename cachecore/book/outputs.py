"""What a cell shows: HTML or Markdown, which read alike on the site and in JupyterLab."""

import inspect
import textwrap
from collections.abc import Iterable, Sequence
from html import escape
from typing import Any, NamedTuple


class Html(NamedTuple):
    markup: str

    def _repr_html_(self) -> str:
        return self.markup

    def __repr__(self) -> str:
        # IPython stores this beside the HTML. A tuple's own would hold the markup again.
        return "(shown as HTML)"


class Markdown(NamedTuple):
    text: str

    def _repr_markdown_(self) -> str:
        return self.text

    def __repr__(self) -> str:
        return "(shown as Markdown)"


def say(*sentences: str) -> Markdown:
    """A paragraph of a chapter's prose that holds computed numbers."""
    return Markdown(" ".join(sentences))


def source(*definitions: Any) -> Markdown:
    """The library's own text of some functions, methods or classes, all from one file."""
    (module,) = {definition.__module__ for definition in definitions}
    file = module.replace(".", "/") + ".py"
    texts = [textwrap.dedent(inspect.getsource(definition)) for definition in definitions]
    code = "\n\n".join(texts)
    owner = definitions[0].__qualname__.rpartition(".")[0]
    where = f"{file}, class {owner}" if owner else file
    return Markdown(f"```python\n# From {where}\n{code}```")


def html_table(headings: Sequence[str], rows: Iterable[Sequence[str]], right: list[bool]) -> str:
    """Every table of the book. `right` says of each column whether it is set to the right."""
    sides = [' class="number"' if is_right else "" for is_right in right]

    def row(texts: Sequence[str], tag: str, scope: str = "") -> str:
        pairs = zip(sides, map(escape, texts), strict=True)
        cells = "".join(f"<{tag}{scope}{side}>{text}</{tag}>" for side, text in pairs)
        return f"<tr>{cells}</tr>"

    head, body = row(headings, "th", ' scope="col"'), "\n".join(row(texts, "td") for texts in rows)
    parts = f"<table>\n<thead>{head}</thead>\n<tbody>\n{body}\n</tbody></table>"
    return f'<div class="cc-table" tabindex="0">{parts}</div>'
