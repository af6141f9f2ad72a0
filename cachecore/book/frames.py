"""The step-through player. Every frame is drawn here; player.js only turns pages.

A player carries its script and its styles, so that it works in a notebook as well as on the site.
Without JavaScript, the one frame that is not hidden stays as a static picture.
"""

from collections.abc import Mapping, Sequence
from html import escape
from pathlib import Path
from typing import NamedTuple

from cachecore.book.outputs import Html

WIDTH = 360
BOX = 30


class Frame(NamedTuple):
    shapes: list[str]
    height: int
    readout: str  # The frame in words. It is also what a screen reader hears.


def player(title: str, scenes: Mapping[str, Sequence[Frame]], start: int = -1) -> Html:
    """One sequence of frames for each choice that the reader can make, opened at frame `start`."""
    classes = "cc-player tex2jax_ignore mathjax_ignore"
    parts = [
        f"<style>{_beside_this_file('player.css')}</style>",
        f'<div class="{classes}" role="group" aria-label="{escape(title)}">',
        '<p class="cc-untrusted"><em>Run this cell to see the picture and step through.</em></p>',
    ]
    for number, (name, frames) in enumerate(scenes.items()):
        opened = range(len(frames))[start]
        parts.append(f'<div class="cc-scene" data-name="{escape(name)}"{_hidden(number != 0)}>')
        parts += [picture(frame, shown=i == opened) for i, frame in enumerate(frames)]
        parts.append("</div>")
    parts += ["<cc-start></cc-start></div>", f"<script>{_beside_this_file('player.js')}</script>"]
    return Html("\n".join(parts))


def picture(frame: Frame, shown: bool = True) -> str:
    # Jupyter strips the SVG tags and the style sheet from an untrusted output, and would leave
    # the picture's labels as a run of text. So it is the style sheet that reveals the picture.
    return (
        f'<div class="cc-frame"{_hidden(not shown)}><div class="cc-picture" style="display:none">'
        f'<svg viewBox="0 0 {WIDTH} {frame.height}" width="{WIDTH}" aria-hidden="true" '
        f'font-size="13" fill="currentColor" text-anchor="middle">{"".join(frame.shapes)}</svg>'
        f"</div><p>{escape(frame.readout)}</p></div>"
    )


def _hidden(hidden: bool) -> str:
    # In an untrusted output Jupyter strips the attribute, and keeps the style.
    return ' hidden style="display:none"' if hidden else ""


def _beside_this_file(name: str) -> str:
    return Path(__file__).with_name(name).read_text(encoding="utf-8")


def text(x: float, y: float, content: object, anchor: str = "", size: int = 0) -> str:
    extra = f' text-anchor="{anchor}"' * bool(anchor) + f' font-size="{size}"' * bool(size)
    return f'<text x="{x:.0f}" y="{y:.0f}"{extra}>{escape(str(content))}</text>'


def rectangle(x: float, y: float, width: float, height: float, fill: str, opacity: float) -> str:
    return (
        f'<rect x="{x:.0f}" y="{y:.0f}" width="{width:.0f}" height="{height:.0f}" rx="3" '
        f'fill="{fill}" fill-opacity="{opacity}"/>'
    )


def line(x1: float, y1: float, x2: float, y2: float, dashed: bool = False) -> str:
    dashes = ' stroke-dasharray="4 3"' * dashed
    path = f"M{x1:.0f} {y1:.0f}L{x2:.0f} {y2:.0f}"
    return f'<path d="{path}" stroke="currentColor" stroke-width="1.5"{dashes}/>'


def page(x: float, y: float, key: object, colour: str = "", strong: bool = False) -> str:
    """A page as a box centred on x, with its top at y."""
    opacity = (0.55 if strong else 0.18) if colour else 0.07
    box = rectangle(x - BOX / 2, y, BOX, 26, colour or "currentColor", opacity)
    length = len(str(key))
    return box + text(x, y + 18, key, size=0 if length <= 3 else max(6, 48 // length))
