"""`cachecore verify`."""

import sys
from typing import Annotated

from typer import Exit, Option

from cachecore.cli.console import Format, announcing_compilation, progress_bar
from cachecore.cli.reports import ledger_text
from cachecore.simulator.writing import as_csv, as_json


def verify(
    claim: Annotated[list[str] | None, Option(help="Only this, such as 'Lemma 2.3'.")] = None,
    deep: Annotated[bool, Option("--deep", help="Try about thirty times as many cases.")] = False,
    output_format: Annotated[Format, Option("--format")] = Format.TABLE,
) -> None:
    """Check every claim of the paper. Exit with 1 if a verdict is not the recorded one."""
    from cachecore.checks import hunt, ledger
    from cachecore.checks.verdicts import final_verdicts

    with announcing_compilation():
        entries = ledger.verify(
            claim or (), deep=deep, progress=lambda cases: progress_bar(cases, unit="cases")
        )
    verdicts = final_verdicts(entries)
    records = [
        entry._asdict()
        | {"tightest": repr(entry.tightest), "recorded": "; ".join(entry.recorded)}
        | {"as_recorded": entry.as_recorded, "verdict": verdicts.get(entry.claim, "")}
        for entry in entries
    ]
    if output_format == Format.TABLE:
        sys.stdout.write(ledger_text(records, (hunt.DEEP if deep else hunt.QUICK).coverage()))
    else:
        sys.stdout.write((as_json if output_format == Format.JSON else as_csv)(records))
    raise Exit(0 if all(entry.as_recorded for entry in entries) else 1)
