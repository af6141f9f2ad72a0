"""Replay a proof on a case, and sum up many replays case by case."""

from collections import defaultdict
from collections.abc import Iterable
from typing import Any

from cachecore import first_proof as first
from cachecore import second_proof as repaired
from cachecore import second_proof_as_printed as second
from cachecore.errors import InputError, unknown_name
from cachecore.model.spelling import call_with_options
from cachecore.paper.case import Case
from cachecore.potentials import Step

_PROOFS: dict[str, Any] = {"3.1": first, "4.1": second, "4.1 repaired": repaired}


def replay(proof: str, case: Case, **options: Any) -> list[Step]:
    """The steps of Proposition "3.1", "4.1" or "4.1 repaired", one for each request.

    For "4.1", `z` chooses a reading of the paper's z: "capped", "inclusive" or "strict".
    """
    if proof not in _PROOFS:
        raise unknown_name("proof", str(proof), _PROOFS)
    if proof != "3.1" and case.k < 2:
        raise InputError("Proposition 4.1 needs k ≥ 2")
    return list(call_with_options(f"proof {proof}", _PROOFS[proof].steps, case, **options))


def least_slack(steps: Iterable[Step]) -> int:
    """Over the steps. A broken invariant counts as a failure, whatever the inequality says."""
    return min((step.slack if step.invariant else min(step.slack, -1) for step in steps), default=0)


def case_table(proof: str, cases: Iterable[Case], **options: Any) -> list[dict[str, Any]]:
    """For each case of the analysis: how often it was reached, and how it fared."""
    reached = defaultdict(list)
    for case in cases:
        for step in replay(proof, case, **options):
            reached[step.case].append(step)
    return [
        {
            "case": name,
            "reached": len(reached[name]),
            "least slack": least_slack(reached[name]) if reached[name] else None,
            "failing steps": sum(least_slack([step]) < 0 for step in reached[name]),
            "stated, but not always so": ", ".join(
                sorted({text for step in reached[name] for text in step.departures})
            ),
        }
        for name in _PROOFS[proof].CASES
    ]
