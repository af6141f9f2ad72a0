"""Comparisons and the ledger as text for a terminal."""

import textwrap
from collections.abc import Mapping, Sequence

from cachecore.simulator.writing import Record


def printable(text: str) -> str:
    """Spell out control characters, which a terminal would obey."""
    return "".join(it if it.isprintable() else ascii(it)[1:-1] for it in text)


def comparison_text(records: Sequence[Record]) -> str:
    header = ["k", "policy", "predictor", "misses", "miss ratio", "÷ OPT", "± sd", "η/OPT", "bound"]
    lines = [header]
    for previous, row in zip([records[0], *records], records, strict=False):
        if row["k"] != previous["k"]:
            lines.append([""] * len(header))
        names = [printable(row["policy"]), printable(row["predictor"] or "")]
        costs = [f"{row['misses']:,.0f}", f"{row['miss_ratio']:.4f}"]
        ratios = [_ratio(row[it]) for it in ("ratio", "ratio_std", "error_per_opt", "guarantee")]
        lines.append([f"{row['k']:,}", *names, *costs, *ratios])
    used = [i for i in range(len(header)) if any(line[i] for line in lines[1:])]
    widths = {i: max(len(line[i]) for line in lines) for i in used}
    text = [
        "  ".join((str.ljust if i in (1, 2) else str.rjust)(line[i], widths[i]) for i in used)
        for line in lines
    ]
    notes = ["÷ OPT: misses over OPT's misses, cold misses included."]
    if (seeds := max(row["seeds"] for row in records)) > 1:
        notes.append(f"± sd: its standard deviation over {seeds} seeds.")
    if any(row["guarantee"] for row in records):
        notes.append("bound: the most that the paper allows it to be at this η.")
    return "\n".join([*map(str.rstrip, text), "", *notes]) + "\n"


def _ratio(value: float | None) -> str:
    if value is None:
        return ""
    return f"{value:.3f}" if value < 100 else f"{value:,.0f}" if value < 1e7 else f"{value:.1e}"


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
            "",
        ]
    changed = [row["claim"] for row in records if not row["as_recorded"]]
    ending = f"CHANGED: {'; '.join(changed)}." if changed else "Every verdict is as recorded."
    lines += [textwrap.fill(f"{kind}: {text}.", 100) for kind, text in coverage.items()]
    lines += ["A finite check is evidence, not proof.", ""]
    lines += [f"{row['claim']:<18}{row['verdict']}" for row in records if row["verdict"]]
    return "\n".join([*lines, ending]) + "\n"
