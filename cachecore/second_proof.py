"""Our repair of Proposition 4.1: the same inequality, with another potential.

Pages are ranked by prediction among *all* pages seen, so that an eviction changes no rank. Each
page only in A is paired with a page only in B. ΔM is m_t: the number of pages ranked below the
requested one, each of which forms an inversion with it. The errata page has the proof.
"""

from collections.abc import Iterator

from cachecore.paper.case import Case
from cachecore.potentials import FILLING, Matching, Step, moments, record, unmet

_EACH_PART = "OPT's_move ≤ 2K·ΔOPT, BlindOracle's_move ≤ min(m; 2K), reranking ≤ min(m; K)"
CASES = dict.fromkeys(["both hit", "OPT misses", "BlindOracle misses", "both miss"], _EACH_PART)


def steps(case: Case) -> Iterator[Step]:
    K, h = case.k - 1, [0, *case.h.tolist()]

    def weigh(X: Matching, rank: dict[int, int]) -> int:
        gaps = [rank.get(a, -1) - rank[b] for a, b in X.items()]
        return sum(2 * K if gap < 0 else max(0, K - gap) for gap in gaps)

    X: Matching = {}
    rank: dict[int, int] = {}
    potential = 0
    for now in moments(case):
        p, before = now.p or now.t, potential
        m, d_opt, d_alg = rank.get(p, 0), now.a is not None, now.b is not None
        if now.a is not None:
            _after_opt_evicts(X, now.a, p)
        after_opt = weigh(X, rank)
        if now.b is not None:
            _after_blind_oracle_evicts(X, now.b, p)
        after_blind_oracle = weigh(X, rank)
        line = sorted(now.latest - {p} | {now.t}, key=lambda i: (h[i], -i))
        rank = {request: place for place, request in enumerate(line)}
        potential = weigh(X, rank)

        observed = {
            "OPT's_move": after_opt - before,
            "BlindOracle's_move": K * d_alg + after_blind_oracle - after_opt,
            "reranking": potential - after_blind_oracle,
            "2K·ΔOPT": 2 * K * d_opt,
            "min(m; 2K)": min(m, 2 * K),
            "min(m; K)": min(m, K),
        }
        name = FILLING if now.filling else list(CASES)[d_opt + 2 * d_alg]
        slack = 2 * K * d_opt + 2 * m - K * d_alg - (potential - before)
        A, B = now.next_A, now.next_B
        all_paired = X.keys() == A - B and set(X.values()) == B - A
        departures = unmet(_EACH_PART, observed)
        yield record(
            now, name, X, potential, {}, m, slack, all_paired and not departures, departures
        )


def _after_opt_evicts(X: Matching, victim: int, p: int) -> None:
    left = _left_of(X, p)
    right = X.pop(victim, victim)
    if left != victim:
        X[left] = right


def _after_blind_oracle_evicts(X: Matching, victim: int, p: int) -> None:
    freed = X.pop(p)
    if freed != victim:
        X[_left_of(X, victim)] = freed


def _left_of(X: Matching, request: int) -> int:
    """The request's partner in A, or the request itself if it has none."""
    return next((a for a in X if X[a] == request), request)
