"""One cell of each sweep. Arguments and results are plain data, so a cell can run anywhere."""

import ast
import functools
import re
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from cachecore.checks import bounds, instances
from cachecore.checks.adversary import phase_totals
from cachecore.checks.case import Case
from cachecore.errors import InputError
from cachecore.simulator import workloads
from cachecore.simulator.arrays import Floats
from cachecore.simulator.compare import comparison
from cachecore.simulator.datasets import DATASETS
from cachecore.simulator.policies import catalogue
from cachecore.simulator.predictors.catalogue import popu_gaps, predict
from cachecore.simulator.predictors.learned import from_gaps, train_predictor
from cachecore.simulator.simulate import simulate
from cachecore.simulator.sizes import resolve_sizes
from cachecore.simulator.sources import load_with_training
from cachecore.simulator.spelling import call_with_options, is_file, parse
from cachecore.simulator.trace import Trace
from cachecore.tight.one_hole import expected_evictions

Rows = list[dict[str, Any]]
Gaps = Callable[[Trace], Floats]
Advice = dict[str, Callable[[Trace], Floats]]

_WORKLOADS = {name: getattr(workloads, name) for name in workloads.__all__}
# The values of `memory` to choose among, in cache sizes. None keeps the plain predictions.
_MEMORIES = (None, 3, 10, 30, 100)
_UNTRAINED = {"popu": "popu", "pleco": "pleco"}


def traces_of(workload: str) -> list[Trace]:
    """Such as "zipf(n=1000, pages=50)", "log.csv(key='url')", or whatever `compare` reads."""
    if workload.partition("(")[0] in _WORKLOADS:
        name, _, options, _ = parse(workload)
        return [call_with_options(name, _WORKLOADS[name], **options)]
    source = without_keywords(workload)
    try:
        call: Any = ast.parse(f"read{workload.removeprefix(source) or '()'}", mode="eval").body
        options = {keyword.arg: ast.literal_eval(keyword.value) for keyword in call.keywords}
    except (SyntaxError, ValueError, AttributeError):
        raise InputError(f"{workload}: write keywords as Python does, as in (key='url')") from None
    return load_with_training([source], train=[], options=options)[0]


def without_keywords(workload: str) -> str:
    return workload if is_file(workload) else re.sub(r"\(\s*\w+\s*=.*\)$", "", workload)


def short_name(workload: str) -> str:
    return without_keywords(workload).removeprefix("recorded:").removeprefix("dataset:")


def compared(
    name: str, traces: list[Trace], k: Any, policies: Any, advice: Any, seeds: int, warmup: int = 0
) -> Rows:
    """`compare` on one core. The hit ratio is not stored, since it follows from the miss ratio."""
    rows = comparison(traces, k, policies, advice, seeds, warmup, training=[], workers=1)
    for row in rows:
        del row["hit_ratio"]
    return [{"workload": name} | row for row in rows]


def costs(
    workload: str, k: int, policies: list[str], predictors: list[str] | str, seeds: int
) -> Rows:
    """`compare` on one workload. With one predictor named, every row is labelled with it."""
    rows = compared(short_name(workload), traces_of(workload), k, policies, predictors, seeds)
    label = {"predictor": predictors} if isinstance(predictors, str) else {}
    return [row | label for row in rows]


def benchmark_costs(workload: str, **options: Any) -> Rows:
    """`costs` at the cache size that the literature uses with the data set."""
    return costs(workload, DATASETS[short_name(workload)].k, **options)


def benchmark_noise(workload: str, sigma: float, never: float, **options: Any) -> Rows:
    """η is left out: at the larger σ it overflows, and only the predictions' order matters."""
    rows = benchmark_costs(
        workload, predictors=f"lognormal(sigma={sigma}, never={never})", **options
    )
    kept = "workload", "policy", "misses", "ratio", "ratio_std"
    return [{"sigma": sigma} | {column: row[column] for column in kept} for row in rows]


def by_halves(workload: str, sizes: list[str], policy: str) -> Rows:
    """Each half of a trace. The first warms the cache for the second, and trains any model.

    A policy that names its advice is scored on the second half only.
    """
    (trace,) = traces_of(workload)
    half, ks = len(trace) // 2, resolve_sizes(sizes, [trace])
    runs = {} if "@" in policy else {"first": (Trace(trace.pages[:half]), 0)}
    rows = []
    for name, (served, warmup) in (runs | {"second": (trace, half)}).items():
        for row in compared(name, [served], ks, policy, "learned", seeds=1, warmup=warmup):
            place = {"workload": short_name(workload), "half": name, "policy": policy}
            rows.append(place | {column: row[column] for column in ("k", "misses", "miss_ratio")})
    return rows


def weights_over_time(workload: str, k: int, predictor: str, rate: str, seeds: int) -> Rows:
    """Multiplicative weights against its better component, on ever longer prefixes of a trace."""
    (trace,) = traces_of(workload)
    case = Case(trace, predict(predictor, trace), k)
    built = catalogue.policy(f"multiplicative-weights(blind-oracle, lru, {rate})")
    lengths = [n for n in (m * 10**e for e in range(3, 9) for m in (1, 3)) if n <= len(trace)]
    ends = [n - 1 for n in lengths]
    own, better = np.zeros((2, len(lengths), seeds))
    for seed in range(seeds):
        run = case.run(built, seed)
        own[:, seed] = run.cumulative_evictions[ends]
        better[:, seed] = np.minimum(*(part.cumulative_evictions[ends] for part in run.components))
    epsilon = getattr(built, "epsilon", None)
    return [
        {
            "rate": rate,
            "requests": n,
            "best": best,
            "ratio": float(costs.mean()) / best,
            "standard_error": float(costs.std()) / best / seeds**0.5,
            "guarantee": epsilon and bounds.weights_cost(best, k, epsilon) / best,
        }
        for n, costs, best in zip(lengths, own, better.mean(axis=1).tolist(), strict=True)
    ]


def forced_ratio(policy: str, k: int, share: float, construction: str, phases: int) -> Rows:
    """The adversary with j = share · k. The last phase, which ends abruptly, is left out."""
    j = min(k - 1, max(1, round(share * k)))
    by_phase = phase_totals(policy, k, j, phases, construction)
    alg, opt, eta = (float(amounts[:-1].mean()) for amounts in by_phase)
    row = {"construction": construction, "policy": policy, "k": k, "j": j}
    totals = {"alg": alg, "opt": opt, "eta": eta, "claimed_eta": 2 * j * k}
    return [row | totals | {"ratio": alg / opt, "error_per_k_opt": eta / (k * opt)}]


def exact_ratios(k: int, instance: tuple[str, Any], phases: int) -> Rows:
    """Expected ratios on one of the families with k + 1 pages, unless k is too small for it."""
    family, size = instance
    value = max(1, round(size * k**0.5)) if family == "burst" else size
    if family == "tight":
        case = instances.tight_family(k, [value] * phases)
    elif (2**value if family == "skipping" else value) <= k:
        case = getattr(instances, family)(k, value, phases)
    else:
        return []
    expected = functools.partial(expected_evictions, list(case.trace), case.h.tolist(), k)
    costs = {
        "blind-oracle": case.alg,
        # With one hole, these two are PoolMarker with other pools, and no tails.
        "equitable": expected(lambda _: k, heads=1),
        "lmarker": expected(lambda surprises: 1 if surprises == 1 else k, heads=1),
        "pool-marker": expected(),
    }
    # Not a run, but its limit as the input repeats: all the weight goes to the better component.
    costs["multiplicative-weights"] = min(costs["blind-oracle"], costs.pop("equitable"))
    row = {"k": k, "family": family, "size": size, "x": case.eta / (k * case.opt)}
    return [row | {"policy": name, "ratio": cost / case.opt} for name, cost in costs.items()]


def _advice(
    training: Sequence[Trace], inner: tuple[Sequence[Trace], Sequence[Trace]], k: int
) -> Advice:
    """The learned predictor, and it and POPU with the memory that does best on an inner split.

    BlindOracle judges the memories: it is deterministic, and the most sensitive to its advice.
    Nothing is trained or tuned on what it is scored on.
    """
    fitting, judging = inner

    def aged(trial: Gaps, final: Gaps) -> Callable[[Trace], Floats]:
        gaps = [trial(trace) for trace in judging]

        def cost(memory: int | None) -> int:
            advice = (from_gaps(guessed, memory=memory) for guessed in gaps)
            runs = zip(judging, advice, strict=True)
            return sum(simulate("blind-oracle", trace, k, h).misses for trace, h in runs)

        memory = min((multiple and multiple * k for multiple in _MEMORIES), key=cost)
        return lambda trace: from_gaps(final(trace), memory=memory)

    learned = functools.cache(train_predictor(training, k=k).gaps)
    return {
        "learned": lambda trace: from_gaps(learned(trace)),
        "popu aged": aged(popu_gaps, popu_gaps),
        "learned aged": aged(train_predictor(fitting, k=k).gaps, learned),
    }


def two_folds(workload: str, policies: list[str], seeds: int) -> Rows:
    """Even-numbered traces train the advice for the odd ones, and the reverse."""
    name, traces = short_name(workload), traces_of(workload)
    k, folds = DATASETS[name].k, (traces[::2], traces[1::2])
    trained_on = [_advice(fold, (fold[::2], fold[1::2]), k) for fold in folds]

    def from_other_fold(kind: str) -> Callable[[Trace], Floats]:
        return lambda trace: trained_on[trace in folds[0]][kind](trace)

    advice = _UNTRAINED | {kind: from_other_fold(kind) for kind in trained_on[0]}
    whole = compared(name, traces, k, policies, advice, seeds)
    return whole + compared(f"{name}, odd half", folds[1], k, policies, advice, seeds)


def _advice_from_stretch(stretch: Trace, k: int) -> Advice:
    half = len(stretch) // 2
    return _advice([stretch], ([stretch[:half]], [stretch[half:]]), k)


def later_stretch(workload: str, k: int, policies: list[str], seeds: int) -> Rows:
    """The first third of a trace trains the advice for the rest, served from an empty cache."""
    (trace,) = traces_of(workload)
    advice = _UNTRAINED | _advice_from_stretch(trace[: len(trace) // 3], k)
    return compared(short_name(workload), [trace[len(trace) // 3 :]], k, policies, advice, seeds)


def shift(before: str, after: str, k: int, predictor: str, policies: list[str], seeds: int) -> Rows:
    """Train on the first third of `before`, serve its second third, then as much of `after`."""
    (old,), (new,) = traces_of(before), traces_of(after)
    third = len(old) // 3
    trace = Trace(np.concatenate([old.pages[third : 2 * third], new.pages[:third] + old.num_pages]))
    h = _advice_from_stretch(old[:third], k)[predictor](trace)
    ends = np.linspace(0, len(trace), 41)[1:].astype(int)
    rows = []
    for policy in policies:
        runs = [simulate(policy, trace, k, h, seed) for seed in range(seeds)]
        costs = np.array([run.cumulative_evictions[ends - 1] for run in runs])
        for end, mean, spread in zip(ends.tolist(), costs.mean(0), costs.std(0), strict=True):
            place = {"predictor": predictor, "policy": policy, "requests": end}
            rows.append(place | {"evictions": mean, "evictions_std": spread})
    return rows
