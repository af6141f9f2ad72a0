"""Proposition 3.1: ΔALG + ΔΦ ≤ ΔOPT + ΔM, where Φ counts the unmatched pages of B.

A pair (a, b) is valid if b returns no later than a. ΔM counts the inversions between the request
that BlindOracle evicts and the others in B; a request is evicted once, so none is counted twice.
"""

from collections.abc import Iterator

from cachecore.paper.case import Case
from cachecore.potentials import (
    FILLING,
    Matching,
    Moment,
    Step,
    moments,
    partner_in_A,
    record,
    unmet,
    without,
)

# Each case, with the changes that the paper states for it. Where it gives no ΔΦ, it means 0.
CASES = {
    "1(a)": "ΔΦ = 0",
    "1(b)i": "ΔΦ = 0",
    "1(b)ii": "ΔΦ ≤ 0",
    "2": "ΔOPT = 1, ΔΦ ≤ 1",
    "3(a)": "ΔALG = 1, ΔΦ = -1",
    "3(b)i": "ΔALG = 1, ΔΦ = -1",
    "3(b)ii": "ΔALG = 1, ΔΦ = 0, ΔM ≥ 1",
    "4(a)i": "ΔOPT = 1, ΔALG = 1, ΔΦ = 1",
    "4(a)ii": "ΔOPT = 1, ΔALG = 1, ΔΦ = 0",
    "4(b)i": "ΔOPT = 1, ΔALG = 1, ΔΦ = 0",
    "4(b)ii": "ΔOPT = 1, ΔALG = 1, ΔΦ ≤ 1, ΔΦ ≤ ΔM",
}


def steps(case: Case) -> Iterator[Step]:
    y, h = [0, *case.trace.next_arrivals.tolist()], [0, *case.h.tolist()]
    X: Matching = {}
    potential = 0
    for now in moments(case):
        name, X = _rematch(now, X, y)
        X[now.t] = now.t
        b, before, potential = now.b, potential, len(now.next_B) - len(X)
        changes = {
            "ΔALG": int(b is not None),
            "ΔOPT": int(now.a is not None),
            "ΔM": 0 if b is None else sum(y[b] < y[j] and h[b] >= h[j] for j in now.B),
            "ΔΦ": potential - before,
        }
        slack = changes["ΔOPT"] + changes["ΔM"] - changes["ΔALG"] - changes["ΔΦ"]
        valid = all(y[right] <= y[left] for left, right in X.items())
        departures = unmet(CASES.get(name, ""), changes)
        yield record(now, name, X, potential, {}, changes["ΔM"], slack, valid, departures)


def _rematch(now: Moment, X: Matching, y: list[int]) -> tuple[str, Matching]:
    """The case, and the matching after it, before the new request is paired with itself."""
    p, a, b = now.p, now.a, now.b
    if now.filling:
        return FILLING, X
    if p is not None and a is None and b is None:
        c, d = partner_in_A(X, p), X.get(p)
        if d == p:
            return "1(a)", without(X, p, p)
        if c is not None and d is not None:
            return "1(b)i", without(X, p, p) | {c: d}
        return "1(b)ii", without(X, p, p)
    if b is None:
        return "2", without(X, a, p)
    c = partner_in_A(X, b)
    if a is None:
        if c is None:
            return "3(a)", X
        unmatched = now.B - set(X.values())
        if any(y[other] > y[b] for other in unmatched):
            return "3(b)ii", without(X, c, b)
        return "3(b)i", X | {c: min(unmatched)}
    d, rest = X.get(a), without(X, a, b)
    if d is None:
        return ("4(a)i" if c is None else "4(a)ii"), rest
    if c is None:
        return "4(b)i", rest
    # If the two victims were each other's partners, nothing is left to pair.
    return "4(b)ii", rest | ({c: d} if d != b and y[d] <= y[b] else {})
