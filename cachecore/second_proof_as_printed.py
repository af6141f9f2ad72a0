"""Proposition 4.1 as printed: (k − 1)ΔALG + ΔΦ ≤ 2(k − 1)ΔOPT + 2ΔM.

Φ = (k − 1)Φ0 + (k − 1)Φ1 + Φ2, and a pair (a, b) is valid if h_a ≥ h_b. ΔM is the growth of M from
one prefix to the next, which includes every inversion that the text charges to the step.
"""

from collections.abc import Iterator

from cachecore.errors import unknown_name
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

# The text defines z as counting a page itself, and uses it as if it did not, or stopped at k − 1.
Z_READINGS = ("inclusive", "strict", "capped")

# Each case, with the changes that the paper states for its matching phase. K is k − 1, and
# `self` is 1 if OPT's victim was paired with itself.
_MAY_BE_SELF_PAIRED = "ΔΦ0 = 1, ΔΦ1 = self, ΔΦ2 ≤ K(1 - self)"
CASES = {
    "1": "ΔΦ0 = 1, ΔΦ1 = 1, ΔΦ2 = 0",
    "2(a)": "ΔΦ0 = 1, ΔΦ1 ≤ 1, ΔΦ2 = z_p - K, ΔM ≥ z_p",
    "2(b)": "ΔΦ0 = 1, ΔΦ1 = 0, ΔΦ2 ≤ z_p, ΔM ≥ z_p",
    "2(c)": "ΔΦ0 = 0, ΔΦ1 ≤ 1, ΔΦ2 ≤ 0",
    "2(d)": "ΔΦ0 = 0, ΔΦ1 = 0, ΔΦ2 = 0",
    "3(a)": "ΔΦ0 = 2, ΔΦ1 = self, ΔΦ2 ≤ K(2 - self)",
    "3(b)": "ΔΦ0 = 1, ΔΦ1 = 0, ΔΦ2 ≤ K",
    "3(c)": _MAY_BE_SELF_PAIRED,
    "3(d)": "ΔΦ0 = 0, ΔΦ1 = 0, ΔΦ2 = 0",
    "4(a)": "ΔΦ0 = 1, ΔΦ1 ≤ 2, ΔΦ2 ≤ 0",
    "4(b)": _MAY_BE_SELF_PAIRED,
    "4(c)": "ΔΦ0 = 0, ΔΦ1 ≤ 1, ΔΦ2 ≤ 0",
    "4(d)": "ΔΦ0 = 0, ΔΦ1 = 0, ΔΦ2 = 0",
}
_UPDATING = "update(Φ0) = -1, update(Φ1) = -1, update(Φ2) ≤ ΔM"
_PARTS = ("Φ0", "Φ1", "Φ2")


def steps(case: Case, z: str = "capped") -> Iterator[Step]:
    if z not in Z_READINGS:
        raise unknown_name("reading of z", z, Z_READINGS)
    K, y, h = case.k - 1, [0, *case.trace.next_arrivals.tolist()], [0, *case.h.tolist()]

    def rank(i: int, B: frozenset[int]) -> int:
        below = sum(h[j] < h[i] or (h[j] == h[i] and j > i) for j in B)
        return below + (i in B) if z == "inclusive" else min(below, K) if z == "capped" else below

    def measure(X: Matching, B: frozenset[int]) -> tuple[int, int, int]:
        crossed = [(a, b) for a, b in X.items() if a != b]
        unmatched = len(B) - len(X)
        return unmatched, unmatched + len(crossed), sum(rank(b, B) - rank(a, B) for a, b in crossed)

    X: Matching = {}
    before, potential = (0, 0, 0), 0
    for now in moments(case):
        t, p, own = now.t, now.p, int(now.a is not None and X.get(now.a) == now.a)
        name, X = _rematch(now, X)
        between = measure(X, now.B)
        X[t] = t
        after = measure(X, now.next_B)

        # The request is the later member of some inversions; its page's last one, the earlier.
        d_inversions = sum(y[i] <= t and h[i] >= h[t] for i in range(1, t))
        d_inversions += 0 if p is None else sum(h[p] >= h[j] for j in now.latest - {p})
        z_p = 0 if p is None else rank(p, now.B)
        observed = {"ΔM": d_inversions, "K": K, "self": own, "z_p": z_p, "z_p - K": z_p - K}
        observed |= {"K(1 - self)": K * (1 - own), "K(2 - self)": K * (2 - own)}
        for part, old, middle, new in zip(_PARTS, before, between, after, strict=True):
            observed |= {f"Δ{part}": middle - old, f"update({part})": new - middle}
        departures = () if now.filling else unmet(f"{CASES[name]}, {_UPDATING}", observed)

        earlier, potential, before = potential, K * after[0] + K * after[1] + after[2], after
        budget = 2 * K * (now.a is not None) + 2 * d_inversions
        slack = budget - K * (now.b is not None) - (potential - earlier)
        valid, parts = (
            all(h[a] >= h[b] for a, b in X.items()),
            dict(zip(_PARTS, after, strict=True)),
        )
        yield record(now, name, X, potential, parts, d_inversions, slack, valid, departures)


def _rematch(now: Moment, X: Matching) -> tuple[str, Matching]:
    """The matching phase: leave unmatched the two requests that are about to be replaced."""
    if now.filling:
        return FILLING, X
    from_A, from_B = now.a or now.p, now.b or now.p
    assert from_A is not None
    d, c, rest = X.get(from_A), partner_in_A(X, from_B), without(X, from_A, from_B)
    if now.a is None and now.b is None:
        return "1", rest
    if now.b is None:
        return f"3({'abcd'[2 * (c is None) + (d is None)]})", rest
    name = f"{2 if now.a is None else 4}({'abcd'[2 * (d is None) + (c is None)]})"
    if c is not None and c != from_A:  # The partner of B's victim gets a new one.
        rest[c] = min(now.B - set(X.values())) if d is None else d
    return name, rest
