"""Write a policy: the reader's class beside the paper's, on a trace and against the adversary."""

import random
from html import escape

from cachecore.adversary import forced_cost, not_deterministic, play
from cachecore.algorithms import LRU, OPT, BlindOracle
from cachecore.combiners import FollowTheLeader
from cachecore.errors import InputError
from cachecore.front.live import forms
from cachecore.front.live.referee import FILE, Referee
from cachecore.front.pictures.outputs import Html
from cachecore.front.pictures.player import player
from cachecore.front.pictures.scenes import run_frames
from cachecore.paging import CustomPolicy, Page, l1_error, next_arrivals, serve

MOST_REQUESTS, MOST_K = 2_000, 64
ADVERSARY = {"k": 8, "j": 4, "phases": 10}
# Two favourites among one-off pages, and then the favourites change.
_FIRST_TRACE = list("abacabdbaeabfabgab" + "xyzxyxzyxyzhxyzxzyxyz")


def policy_workbench(code: str) -> Html:
    """The text of a policy file, and how it fares. On the site, the reader can edit it."""
    code, rng = code.strip() + "\n", random.Random(0)
    h = [true + int(13 * rng.random()) - 6 for true in next_arrivals(_FIRST_TRACE)]
    fields = {"code": code} | forms.input_fields(_FIRST_TRACE, h, k=3)
    listing = f'<pre class="cc-listing">{escape(code)}</pre>'
    return forms.live("workbench", listing + trial(**fields), fields)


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
        parts = [_on_the_trace([*rivals, ("OPT", OPT(trace))], trace, h, size)]
        parts.append(_against_the_adversary(rivals))
    command = f"cachecore compare TRACE --policy {FILE}:{referee.name}"
    parts.append(f"<p>Saved as {FILE}, the text runs with <code>{escape(command)}</code>.</p>")
    return "".join(parts)


def _on_the_trace(
    rivals: list[tuple[str, CustomPolicy]], trace: list[Page], h: list[float], k: int
) -> str:
    runs = {name: serve(policy, trace, k, h) for name, policy in rivals}
    opt = runs["OPT"].evictions
    rows: list[list[str | float]] = [
        [name, run.evictions, run.evictions / opt if opt else "–"] for name, run in runs.items()
    ]
    caption = (
        f"On {len(trace):,} requests, with k = {k} and η = {forms.figure(l1_error(trace, h))}:"
    )
    table = forms.grid(caption, ["Policy", "Evictions", "÷ OPT"], rows)
    if len(trace) > forms.DRAWN_REQUESTS or k > forms.DRAWN_K:
        limits = f"{forms.DRAWN_REQUESTS} requests and k = {forms.DRAWN_K}"
        return f"{table}<p>Runs are drawn only up to {limits}.</p>"
    return table + player("The runs", {"The runs": run_frames(list(runs.values()), h)}).markup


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
        rows.append([name, cost, opt, eta, forced_cost(opt, eta, k)])
    caption = f"Against the adversary, for {phases} phases with k = {k} and j = {j}:"
    return forms.grid(caption, ["Policy", "Evictions", "OPT", "η", "Lower bound"], rows)
