"""The two promises: what commit 61e928e released keeps working, and format 1 stays readable.

The files in `released/` were written by that commit's code, and are never regenerated.
`interface.json` lists what its reference documents, and what its notebooks import and use.
"""

import csv
import dataclasses
import inspect
import json
import math
import pkgutil
import zlib
from pathlib import Path

import numpy as np
import pytest
import typer

import cachecore as cc
from cachecore import book
from cachecore.cli import main as cli
from cachecore.sweeps import results

RELEASED = Path(__file__).parent / "released"
INTERFACE = json.loads((RELEASED / "interface.json").read_text(encoding="utf-8"))


def described(parameter):
    """A parameter as it would be written, without its annotation."""
    return str(parameter.replace(annotation=parameter.empty))


def checksum(numbers):
    return zlib.crc32(np.asarray(numbers, dtype="<i8").tobytes())


def examples():
    """An object of each kind whose attributes are documented."""
    case = cc.Case(cc.Trace("abcabd"), [4, 5, 7, 7, 7, 7], 2)
    return {
        "trace": case.trace,
        "run": case.run("follow-the-leader"),
        "case": case,
        "hunt": cc.hunt(lambda case: case.alg - case.opt),
        "step": next(iter(cc.replay("3.1", case))),
        "entry": cc.verify(["Lemma 2.3"])[0],
    }


@pytest.mark.parametrize("name", INTERFACE["names"])
def test_a_released_name_takes_the_calls_that_it_took(name):
    found, released = pkgutil.resolve_name(name), INTERFACE["names"][name]
    if released is None:  # Not a function.
        return
    signature = inspect.signature(found)
    positional, named = released["positional"], released["named"]
    current = [described(parameter) for parameter in signature.parameters.values()]
    for old, new in zip(positional, current[: len(positional)], strict=True):
        assert new == old or new.startswith(f"{old}="), "a default may be added, and no more"
    assert set(named) <= set(current)
    signature.bind(*positional)  # Nothing new is required, or refused by position.
    required = [text for text in positional if "=" not in text]
    signature.bind(**dict.fromkeys(required))


def test_released_objects_have_their_attributes():
    for kind, example in examples().items():
        assert not [name for name in INTERFACE["attributes"][kind] if not hasattr(example, name)]


@pytest.mark.parametrize("name", INTERFACE["flags"])
def test_a_command_has_its_flags(name):
    current = set()
    for parameter in typer.main.get_command(cli.app).commands[name].params:
        for flag in parameter.opts + parameter.secondary_opts:
            current.add((flag, "switch" if getattr(parameter, "is_flag", False) else "value"))
            if parameter.multiple:
                current.add((flag, "values"))
    assert set(INTERFACE["flags"][name].items()) <= current


@pytest.mark.parametrize("line", INTERFACE["outputs"], ids=lambda line: line.split("|")[0])
def test_a_command_prints_its_columns_and_numbers(command, line):
    released = INTERFACE["outputs"][line]
    rows = json.loads(command(*line.split("|"), "--format=json").stdout)
    for old, new in zip(released, rows, strict=True):
        for column, value in old.items():
            if column == "cases":  # The ledger may learn of more.
                assert new[column] >= value
            else:
                assert new[column] == pytest.approx(value), column
    header = next(csv.reader(command(*line.split("|"), "--format=csv").stdout.splitlines()))
    assert header[: len(released[0])] == list(released[0])


@pytest.mark.parametrize("spelling", INTERFACE["victims"])
def test_a_seeded_policy_evicts_the_same(spelling):
    run = cc.simulate(spelling, cc.recorded("gcc")[:20_000], k=12, predictions="popu", seed=1)
    assert checksum(run.victims) == INTERFACE["victims"][spelling]


@pytest.mark.parametrize("spelling", INTERFACE["errors"])
def test_a_seeded_predictor_errs_the_same(spelling):
    trace = cc.recorded("gcc")[:3_000]
    error = cc.l1_error(trace, cc.predict(spelling, trace, seed=1))
    assert error == pytest.approx(INTERFACE["errors"][spelling])


@pytest.mark.parametrize("name", INTERFACE["workloads"])
def test_a_seeded_workload_is_the_same(name):
    options, released = INTERFACE["workloads"][name]
    assert checksum(list(getattr(cc.workloads, name)(**options))) == released


def test_every_flag_that_describes_a_file_is_a_keyword(tmp_path):
    path = tmp_path / "log.csv"
    path.write_text("% a note\nwhere;next\n1000;0,5\n2000;-1\n1fff;-1\n", encoding="cp1251")
    options = {
        **{"input_format": "text", "delimiter": ";", "header": True, "comment": "%"},
        **{"quotes": False, "encoding": "cp1251", "key": "where", "page_size": 4096},
        **{"address_base": 16, "prediction": "next", "prediction_kind": "distance"},
        **{"prediction_base": 0, "never": "-1", "decimal": ","},
        **{"max_requests": 3, "max_bytes": 1_000},
    }
    trace = cc.read_trace(path, **options)
    assert trace.pages.tolist() == [0, 1, 0]
    assert trace.predictions.tolist() == [2.5, math.inf, math.inf]
    table = cc.compare(path, 1, "blind-oracle", seeds=1, warmup=0, train=(), workers=1, **options)
    assert table[["predictor", "misses"]].to_numpy().tolist() == [["column", 3]]


def test_a_custom_policy_is_told_what_it_was():
    heard = []

    class Mine(cc.CustomPolicy):
        uses_predictions = randomized = True

        def on_request(self, request):
            heard.append((request.time, request.page, request.prediction))

        def choose_victim(self, request, cache):
            heard.append((self.k, sorted(cache), isinstance(self.rng, np.random.Generator)))
            return min(cache)

    run = cc.simulate(Mine, "abc", k=2, predictions=[7, 8, 9])
    assert heard == [(1, "a", 7), (2, "b", 8), (2, ["a", "b"], True), (3, "c", 9)]
    assert run.evicted_keys == [None, None, "a"]


def test_predictions_by_name_and_predicted_states():
    advice = {"soon": [9, 4, 9], "late": [4, 9, 9]}
    both = cc.policy("weighted", "blind-oracle@soon", "blind-oracle@late", ratios=[2, 2])
    run = cc.simulate(both, "abc", 2, advice)
    assert [part.evicted_keys[2] for part in run.components] == ["a", "b"]
    table = cc.compare(cc.Trace("abc"), 2, "blind-oracle", advice)
    assert table.predictor.tolist() == list(advice)
    told = cc.policy("follow-the-prediction", states=[{"a"}, {"a", "b"}, {"a", "c"}])
    assert cc.simulate(told, "abc", 2).evicted_keys[2] == "b"
    assert issubclass(cc.InputError, ValueError)


def test_a_learned_predictor_has_its_other_forms():
    trace = cc.recorded("gzip")[:3_000]
    model = cc.train_predictor([trace], seed=0, k=16, max_rows=1_000)
    for change in ({"memory": 50}, {"stretch": 7}):
        assert not np.array_equal(dataclasses.replace(model, **change)(trace), model(trace))


def test_a_sweep_stored_in_format_1_opens_whole():
    about = json.loads((RELEASED / "cache-size.json").read_text(encoding="utf-8"))
    lines = (RELEASED / "cache-size.csv").read_text(encoding="utf-8").splitlines()
    stored = results.load("cache-size", RELEASED)
    assert (stored.keys, stored.parameters) == (about["keys"], about["parameters"])
    assert book.stored("cache-size", RELEASED).equals(stored.table)
    for written, row in zip(csv.DictReader(lines), stored.table.to_dict("records"), strict=True):
        assert list(row) == list(written)
        for column, text in written.items():
            if column in ("workload", "policy", "predictor"):
                assert row[column] == text
            else:
                assert row[column] == pytest.approx(float(text or "nan"), rel=1e-12, nan_ok=True)
