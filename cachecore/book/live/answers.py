"""The one function that the site's worker calls."""

import io
import json
from collections.abc import Callable
from contextlib import redirect_stdout

from cachecore.book.live import examples, game, workbench
from cachecore.book.live.forms import FieldError

_KINDS: dict[str, Callable[..., str]] = {
    "example": examples.changed,
    "game": game.turn,
    "workbench": workbench.trial,
}
_MOST_PRINTED = 4_000


def answer(question: str) -> str:
    """From a kind and its arguments, new HTML or a message for one field. Both ends are JSON."""
    asked, printed = json.loads(question), io.StringIO()
    reply: dict[str, object]
    try:
        with redirect_stdout(printed):
            reply = {"html": _KINDS[asked["kind"]](**asked["arguments"])}
    except FieldError as error:
        reply = {"field": error.field, "message": str(error), "line": error.line}
    text = printed.getvalue()
    cut = f"\n(cut after {_MOST_PRINTED:,} characters)" if len(text) > _MOST_PRINTED else ""
    return json.dumps(reply | {"printed": text[:_MOST_PRINTED] + cut})
