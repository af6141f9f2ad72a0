"""One final verdict on each of the paper's results, drawn from the ledger's finer entries."""

import re
from collections.abc import Iterable, Mapping

from cachecore.checks.claims import FAILS, FALSE
from cachecore.checks.ledger import Entry, premises_of

STANDS = "stands"
PROOF_REPAIRED = "stands with a repaired proof"
STATEMENT_REPAIRED = "false as stated, and repaired"
UNREPAIRED = "FAILS, with no repair that holds"

# What each result says, in a few words.
RESULTS = {
    "Theorem 1.1": "BlindOracle is nearly optimal while the error is small",
    "Corollary 1.2": "With LRU as its fallback, it never costs more than 2k times OPT",
    "Corollary 1.3": "With randomness, that ceiling falls to about ln k",
    "Theorem 1.4": "No deterministic policy does much better than Corollary 1.2",
    "Theorem 2.1": "Two policies combine into one within twice the better",
    "Theorem 2.2": "With randomness, within 1 + ε times the better",
    "Lemma 2.3": "A small error allows few predictions in the wrong order",
    "Proposition 3.1": "Each pair in the wrong order costs at most one eviction",
    "Proposition 3.2": "So BlindOracle's ratio tends to 1 as the error vanishes",
    "Proposition 4.1": "Beyond twice OPT, each eviction needs about k/2 such pairs",
    "Proposition 4.2": "So in a large cache, error is cheap",
    "Tightness remark": "That factor of 2 cannot be lowered",
}

# A claim is settled by its namesake in proofs/trusted/Statements.v, but for these.
_IN_COQ = {
    "Corollary 1.3": "Corollary_1_3_given_Equitable",
    "Theorem 1.4, repaired": "Theorem_1_4_phases",
    "Lemma 2.3": "Lemma_2_3_is_false",
    "Proposition 4.1, repaired": "Proposition_4_1",
    "Proposition 4.2, with no additive term": "",
    "Tightness remark": "",
    "Skachkov et al. 2024": "Theorem_10_1",
    "Corollary 8.2": "",
    "Theorem 10.4": "Theorem_10_4_upper Theorem_10_4_lower",
}


def machine_checked(claim: str) -> str:
    """The formal statements that settle a claim, if any. A test holds them to those proved."""
    return _IN_COQ.get(claim, re.sub(r"\W+", "_", claim))


def final_verdicts(entries: Iterable[Entry]) -> dict[str, str]:
    """The verdict on each result whose checks, and whose repair's, are among the entries."""
    by_name = {entry.claim: entry for entry in entries}
    verdicts = {name: _verdict(name, by_name) for name in RESULTS if name in by_name}
    return {name: verdict for name, verdict in verdicts.items() if verdict}


def _verdict(name: str, entries: Mapping[str, Entry]) -> str | None:
    entry = entries[name]
    if entry.statement == FALSE or entry.proof == FAILS:
        if f"{name}, repaired" not in entries:
            # A repair that the ledger has, but that was not run, leaves the question open.
            return None if entry.as_recorded else UNREPAIRED
        if entries[f"{name}, repaired"].violations:
            return UNREPAIRED
        return STATEMENT_REPAIRED if entry.statement == FALSE else PROOF_REPAIRED
    premises = [_verdict(premise, entries) for premise in premises_of(name)]
    if UNREPAIRED in premises:
        return UNREPAIRED
    if None in premises:
        return None
    # A proof that cites a false statement must change. One that cites a true statement need not.
    return PROOF_REPAIRED if STATEMENT_REPAIRED in premises else STANDS
