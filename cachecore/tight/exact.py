"""Chapter 10: BlindOracle's exact bounds, and the inputs which show that they are the best."""

from collections.abc import Iterable, Sequence

from cachecore.adversary import Game
from cachecore.errors import InputError, finite_number, whole_number
from cachecore.paging import Page, next_arrivals
from cachecore.potentials import Duel

DEFAULT_DELTA = 1 / 64  # Small, and a power of 2, so that η is computed without rounding.


def wrong_evictions(duel: Duel) -> dict[int, int]:
    """By their times, BlindOracle's victims that return before a page which it keeps."""
    y, _ = duel.y_and_h()
    wrong = {}
    for now in duel.moments():
        if now.b is not None and any(y[kept] > y[now.b] for kept in now.B):
            wrong[now.t] = now.b
    return wrong


def block_cost(opt: float, eta: float, block: int) -> float:
    """Theorem 10.2 for blocks of ℓ < k requests. At ℓ = 1 it is Theorem 10.1."""
    # One division, so that a bound met with equality is not lost to rounding.
    return ((2 * block - 1) * opt + eta + (block - 1) * (block - 2) // 2) / block


def exact_cost(opt: float, eta: float, k: int) -> float:
    """The least of those bounds. At k = 1 there is no choice to get wrong."""
    blocks = range(1, whole_number("k", k, least=1))
    return min((block_cost(opt, eta, block) for block in blocks), default=opt)


def inversion_cost(opt: float, inversions: int, k: int) -> float:
    """Proposition 10.3."""
    K = whole_number("k", k, least=2) - 1
    return ((2 * K - 1) * opt + inversions) / K


def exact_ratio(error_per_opt: float, k: int) -> float:
    """Theorem 10.4: BlindOracle's worst ratio."""
    if whole_number("k", k, least=1) == 1:
        return 1
    return min(1 + error_per_opt, 2 + (error_per_opt - 1) / (k - 1))


def forced_ratio(error_per_opt: float, k: int) -> float:
    """Theorem 10.5: no deterministic policy's worst ratio is less."""
    return min(max(1 + error_per_opt / k, 1 + min(error_per_opt, 1 / 2)), k)


def tight_family(
    k: int, extras: Iterable[int], delta: float = DEFAULT_DELTA
) -> tuple[list[Page], list[float]]:
    """A period for each L in `extras`, in which OPT pays 1 and BlindOracle 1 + L."""
    if not 0 < finite_number("delta", delta) <= 1:
        raise InputError(f"delta must be above 0 and at most 1, not {delta!r}")
    squatter, *loop = range(whole_number("k", k, least=2) + 1)
    trace, too_early = [squatter], []
    for extra in extras:
        if whole_number("each of extras", extra, least=0) > 0:
            too_early.append(len(trace))
        trace += [loop[i % k] for i in range(k + extra * (k - 1))]
        loop.remove(trace[-1])
        squatter, loop = trace[-1], [squatter, *loop]
    h: list[float] = list(next_arrivals(trace))
    for time in too_early:
        h[time - 1] = time + 2 * k - 1 - delta
    return list(trace), h


def _request(game: Game, pages: Sequence[Page], due: int) -> None:
    """Request each page, predicting them all for the same time."""
    game.request(list(pages), [due] * len(pages))


def predict_the_middle(game: Game, phases: int, never: int) -> None:
    """In each phase the policy pays at least k, OPT pays 1, and η is k(k − 1)."""
    k = game.k
    middles = [2 * k + 1 + phase * (2 * k - 1) for phase in range(phases)] + [never]
    _request(game, game.pages, middles[0])
    for phase in range(phases):
        for _ in range(k - 2):
            _request(game, [game.lacked], middles[phase])
        _request(game, [game.lacked], middles[phase + 1])
        recent = game.trace[-k:]
        others = [page for page in game.pages if page != recent[-1]]
        others.sort(key=lambda page: page not in recent)  # End on one that OPT could spare.
        _request(game, others, middles[phase + 1])


def hide_the_order(game: Game, phases: int, never: int) -> None:
    """In each phase the policy pays at least 3, OPT pays 2, and η is 1."""
    k = game.k
    u, v, c, *F = game.pages
    for phase in range(1, phases + 1):
        _request(game, [u, v], due=len(game.trace) + 2 * k)
        game.request_in_order(F, ahead=k - 1)
        game.request_in_order([c], ahead=2 * k - 1)
        game.request_in_order(F, ahead=k)
        if game.lacked == v:
            u, v = v, u
        _request(game, [u], due=len(game.trace) + 1 + 2 * k if phase < phases else never)
        game.request_in_order([v, *F], ahead=k)
        u, c = c, u
    _request(game, [u, v, *F], never)


ADVERSARIES = {"middle": predict_the_middle, "order": hide_the_order}


def trace_length(k: int, phases: int, construction: str, padding: int) -> int:
    """How many requests a play makes."""
    k = whole_number("the cache size k", k, least=2)
    opening, phase = (k + 1, 2 * k - 1) if construction == "middle" else (k, 3 * k - 1)
    played = opening + whole_number("phases", phases, least=1) * phase
    return played + whole_number("padding", padding, least=0)


def play(game: Game, phases: int, construction: str, padding: int) -> None:
    """Theorem 10.5. The padding is new pages, which cost everyone 1 and add no error."""
    never = trace_length(game.k, phases, construction, padding) + 1
    ADVERSARIES[construction](game, phases, never)
    game.trace += [f"R{i}" for i in range(1, padding + 1)]
    game.h += [never] * padding
