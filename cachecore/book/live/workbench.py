"""Write a policy: the reader's class beside the paper's, on a trace and against the adversary."""

import sys
import traceback
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from html import escape
from types import FrameType, ModuleType
from typing import Any

from cachecore.adversary import forced_cost, not_deterministic, play
from cachecore.algorithms import LRU, OPT, BlindOracle
from cachecore.book.frames import player
from cachecore.book.live import forms
from cachecore.book.outputs import Html
from cachecore.book.scenes import run_frames
from cachecore.combiners import FollowTheLeader
from cachecore.errors import InputError
from cachecore.paging import CustomPolicy, Page, PlainRun, Request, l1_error, next_arrivals, serve
from cachecore.simulator.user_code import blamed_on, undeclared_randomness

FILE, LONGEST_CODE = "mine.py", 20_000
MOST_REQUESTS, MOST_K = 2_000, 64
ADVERSARY = {"k": 8, "j": 4, "phases": 10}
# Two favourites among one-off pages, and then the favourites change.
_FIRST_TRACE = list("abacabdbaeabfabgab" + "xyzxyxzyxyzhxyzxzyxyz")


def policy_workbench(code: str) -> Html:
    """The text of a policy file, and how it fares. On the site, the reader can edit it."""
    code, y = code.strip() + "\n", next_arrivals(_FIRST_TRACE)
    h = [true + 20 if t % 5 == 0 else true for t, true in enumerate(y, 1)]  # Every fifth is late.
    fields = [
        forms.Field("code", code, "standard library only; Ctrl+Enter runs it"),
        *forms.input_fields(_FIRST_TRACE, h, 3, MOST_REQUESTS, MOST_K),
    ]
    listing = f'<pre class="cc-listing">{escape(code)}</pre>'
    return forms.live("workbench", listing + trial(*(field.text for field in fields)), fields)


def trial(code: str, requests: str, predictions: str, k: str) -> str:
    trace = forms.read_requests(requests, MOST_REQUESTS)
    h, size = forms.read_predictions(predictions, trace), forms.read_whole("k", k, 1, MOST_K)
    referee = Referee(code)
    with referee.watching(referee.name):
        rivals = [
            (referee.name, referee.policy),
            (f"Follow the leader ({referee.name}, LRU)", FollowTheLeader(referee.policy, LRU())),
            ("LRU", LRU()),
            ("BlindOracle", BlindOracle()),
        ]
        runs = [serve(policy, trace, size, h) for _, policy in rivals]
        adversary = _against_the_adversary(rivals)
    runs.append(serve(OPT(trace), trace, size))
    names = [name for name, _ in rivals] + ["OPT"]
    command = f"cachecore compare TRACE --policy {FILE}:{referee.name}"
    advice = f"<p>Saved as {FILE}, the text runs with <code>{escape(command)}</code>.</p>"
    return _costs(names, runs, h) + adversary + _drawn(runs, h) + advice


def _costs(names: list[str], runs: list[PlainRun], h: list[float]) -> str:
    opt = runs[-1]
    rows: list[list[str | float]] = [
        [name, run.evictions, f"{run.evictions / opt.evictions:.2f}" if opt.evictions else "–"]
        for name, run in zip(names, runs, strict=True)
    ]
    eta = forms.figure(l1_error(opt.trace, h))
    caption = f"One run on {len(h):,} requests, with k = {opt.k} and η = {eta}:"
    return forms.grid(caption, ["Policy", "Evictions", "Ratio"], rows)


def _drawn(runs: list[PlainRun], h: list[float]) -> str:
    if len(h) > forms.DRAWN_REQUESTS or runs[0].k > forms.DRAWN_K:
        return (
            f"<p>Runs are drawn up to {forms.DRAWN_REQUESTS} requests and k = {forms.DRAWN_K}.</p>"
        )
    return player("The runs", {"The runs": run_frames(runs, h)}).markup


def _against_the_adversary(rivals: list[tuple[str, CustomPolicy]]) -> str:
    k, j, phases = ADVERSARY.values()
    rows: list[list[str | float]] = []
    for name, policy in rivals:
        if policy.randomized:
            return f"<p>{escape(str(not_deterministic(name)))}.</p>"
        game = play(policy, k, j, phases)
        if game.trace != play(policy, k, j, phases).trace:
            raise InputError(
                f"{name} chose differently on the same input: keep its state in self, "
                "and draw only from self.rng"
            )
        cost = serve(policy, game.trace, k, game.h).evictions
        opt, eta = serve(OPT(game.trace), game.trace, k).evictions, l1_error(game.trace, game.h)
        rows.append([name, cost, opt, eta, f"{forced_cost(opt, eta, k):.1f}"])
    caption = f"Against the adversary of Theorem 1.4, for {phases} phases with k = {k} and j = {j}:"
    return forms.grid(caption, ["Policy", "Evictions", "OPT", "η", "Bound"], rows)


class Dice:
    """The part of a generator that Python's and NumPy's share."""

    def __init__(self, policy: CustomPolicy, rng: Any) -> None:
        self._policy, self._rng = policy, rng

    def random(self) -> float:
        if not self._policy.randomized:
            raise undeclared_randomness(type(self._policy).__name__)
        return float(self._rng.random())

    def __getattr__(self, name: str) -> Any:
        raise AttributeError(
            f"only self.rng.random() works both here and in `cachecore compare`, not {name}. "
            "For one of n things, take int(self.rng.random() * n)"
        )


class Referee:
    """A policy's text, and the line that returned an illegal victim, if one has."""

    def __init__(self, code: str) -> None:
        if len(code) > LONGEST_CODE:
            raise forms.FieldError("code", f"keep the policy to {LONGEST_CODE:,} characters")
        self.illegal_line: int | None = None
        module = sys.modules["cachecore_reader"] = ModuleType("cachecore_reader")
        with self.watching(FILE):
            exec(compile(code, FILE, "exec"), vars(module))
        classes = [value for value in vars(module).values() if isinstance(value, type)]
        own = [found for found in classes if found.__module__ == module.__name__]
        policies = [found for found in own if issubclass(found, CustomPolicy)]
        if not policies:
            raise forms.FieldError("code", "define a class that inherits from cc.CustomPolicy")
        self.name = policies[-1].__name__  # Earlier ones may be its bases or its components.
        with self.watching(self.name):
            self.policy: CustomPolicy = policies[-1]()
            self.policy.__class__ = self._refereed(policies[-1])

    def _refereed(self, theirs: Any) -> Any:
        def give_dice(policy: CustomPolicy, name: str, value: Any) -> None:
            theirs.__setattr__(policy, name, Dice(policy, value) if name == "rng" else value)

        def choose_victim(policy: CustomPolicy, request: Request, cache: Collection[Page]) -> Any:
            frames = []

            def keep_frame(frame: FrameType, _event: str, _value: Any) -> None:
                frames.append(frame)  # Once it has returned, it still knows from which line.
                sys.setprofile(None)

            sys.setprofile(keep_frame)
            victim = theirs.choose_victim(policy, request, cache)
            if victim not in list(cache) and frames[0].f_code.co_filename == FILE:
                self.illegal_line = frames[0].f_lineno
            return victim

        methods = {"__setattr__": give_dice, "choose_victim": choose_victim}
        return type(theirs.__name__, (theirs,), methods)

    @contextmanager
    def watching(self, name: str) -> Iterator[None]:
        """Report a failure as the command does, with the line of the text that is at fault."""
        try:
            with blamed_on(name):
                yield
        except InputError as error:
            cause = error.__cause__ or error
            frames = traceback.extract_tb(cause.__traceback__)
            lines = [frame.lineno for frame in frames if frame.filename == FILE]
            if isinstance(cause, SyntaxError):
                lines.append(cause.lineno)
            raise forms.FieldError("code", str(error), (lines or [self.illegal_line])[-1]) from None
