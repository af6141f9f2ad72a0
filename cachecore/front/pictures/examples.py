"""A small input, run on the plain core and drawn as a player."""

from collections.abc import Callable, Iterable, Sequence

from cachecore import first_proof, second_proof, second_proof_as_printed
from cachecore.algorithms import LRU, OPT, BlindOracle
from cachecore.combiners import FollowTheLeader
from cachecore.front.pictures.outputs import Html
from cachecore.front.pictures.player import Frame, player
from cachecore.front.pictures.proof_scenes import line_frames, proof_frames
from cachecore.front.pictures.scenes import run_frames
from cachecore.paging import CustomPolicy, Page, serve
from cachecore.potentials import Duel


def _beside_opt(duel: Duel, *others: CustomPolicy) -> list[Frame]:
    policies = [OPT(duel.trace), BlindOracle(), *others]
    return run_frames([serve(policy, duel.trace, duel.k, duel.h) for policy in policies], duel.h)


# What a player can show of an input, by the name under which it offers it.
SCENES: dict[str, Callable[[Duel], list[Frame]]] = {
    "OPT and BlindOracle": _beside_opt,
    "Three policies": lambda duel: _beside_opt(duel, LRU()),
    "With follow the leader": lambda duel: _beside_opt(
        duel, LRU(), FollowTheLeader(BlindOracle(), LRU())
    ),
    "The first proof": lambda duel: proof_frames(duel, list(first_proof.steps(duel))),
    "The working proof": lambda duel: line_frames(duel, list(second_proof.steps(duel))),
    "The proof as printed": lambda duel: proof_frames(
        duel, list(second_proof_as_printed.steps(duel))
    ),
}


def example(
    title: str,
    trace: Iterable[Page],
    h: Iterable[float],
    k: int,
    show: Sequence[str],
    start: int = -1,
) -> Html:
    """A player of the scenes named in `show`, opened at frame `start`."""
    duel = Duel.on(trace, h, k)
    return player(title, {name: SCENES[name](duel) for name in show}, start)
