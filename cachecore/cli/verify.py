"""`cachecore verify`."""

import sys
import textwrap
from collections.abc import Mapping, Sequence
from typing import Annotated

from typer import Exit, Option

from cachecore.cli.console import Format, announcing_compilation, progress_bar
from cachecore.simulator.writing import Record, as_csv, as_json


def verify(
    claim: Annotated[list[str] | None, Option(metavar="NAME", help="Such as 'Lemma 2.3'.")] = None,
    deep: Annotated[bool, Option("--deep", help="Try about thirty times as many cases.")] = False,
    output_format: Annotated[Format, Option("--format")] = Format.TABLE,
) -> None:
    """Check every claim of the paper. Exit with 1 if a verdict is not the recorded one."""
    from cachecore.checks import hunt, ledger
    from cachecore.checks.verdicts import final_verdicts, machine_checked

    with announcing_compilation():
        entries = ledger.verify(
            claim or (), deep=deep, progress=lambda cases: progress_bar(cases, unit="cases")
        )
    verdicts = final_verdicts(entries)
    records = [
        entry._asdict()
        | {"tightest": repr(entry.tightest), "recorded": "; ".join(entry.recorded)}
        | {"as_recorded": entry.as_recorded, "verdict": verdicts.get(entry.claim, "")}
        | {"machine_checked": machine_checked(entry.claim)}
        for entry in entries
    ]
    if output_format == Format.TABLE:
        sys.stdout.write(ledger_text(records, (hunt.DEEP if deep else hunt.QUICK).coverage()))
    else:
        sys.stdout.write((as_json if output_format == Format.JSON else as_csv)(records))
    raise Exit(0 if all(entry.as_recorded for entry in entries) else 1)


def ledger_text(records: Sequence[Record], coverage: Mapping[str, str]) -> str:
    lines = []
    for row in records:
        moved = "" if row["as_recorded"] else f"   <-- CHANGED from: {row['recorded']}"
        label = "witness" if row["violations"] else "tightest"
        lines += [
            f"{row['claim']}: {row['checked']}",
            f"  statement: {row['statement']}; proof: {row['proof']}{moved}",
            f"  {row['cases']:,} cases, {row['violations']:,} violations "
            f"({row['counterexamples']:,} of the statement), "
            f"least slack {row['least_slack']:.4g}",
            f"  {label}: {row['tightest']}",
            f"  machine-checked: {row['machine_checked'] or 'no'}",
            "",
        ]
    changed = [row["claim"] for row in records if not row["as_recorded"]]
    ending = f"CHANGED: {'; '.join(changed)}." if changed else "Every verdict is as recorded."
    lines += [textwrap.fill(f"{kind}: {text}.", 100) for kind, text in coverage.items()]
    lines += ["A finite check is evidence. `make proofs` reruns the machine-checked proofs.", ""]
    lines += [f"{row['claim']:<18}{row['verdict']}" for row in records if row["verdict"]]
    return "\n".join([*lines, ending]) + "\n"
