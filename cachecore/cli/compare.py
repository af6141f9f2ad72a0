"""`cachecore compare`."""

import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from cachecore.cli.console import Format, announcing_compilation, printable, progress_bar, tell
from cachecore.errors import InputError
from cachecore.simulator.writing import Record, as_csv, as_json, write_atomically

_DESCRIBED_FILES = 12
_FORMATS = (
    "text, jsonl, parquet, access-log, lackey, npy, oracle-general, "
    "int32be, int32le, int64be or int64le."
)


def _flag(text: str, *names: str, metavar: str | None = None) -> Any:
    return Option(*names, help=text, metavar=metavar, show_default=False)


def compare(
    files: Annotated[
        list[str],
        Argument(help="Trace files, - for standard input, recorded:NAME or dataset:NAME."),
    ],
    k: Annotated[
        list[str] | None, _flag("Pages in the cache: 100, 10,100, 1% or 0.01. Repeatable.", "-k")
    ] = None,
    policy: Annotated[
        list[str] | None, _flag("Such as lru, 'doubling(guard, lru)' or my.py:Mine. Repeatable.")
    ] = None,
    predictor: Annotated[
        list[str] | None, _flag("Such as popu, 'lognormal(sigma=2)' or my.py:guess. Repeatable.")
    ] = None,
    seeds: Annotated[int | None, _flag("Runs of anything randomized. Default 5.")] = None,
    warmup: Annotated[int, _flag("Requests of each trace to serve but not score.")] = 0,
    train: Annotated[list[str] | None, _flag("A file to train 'learned' on. Repeatable.")] = None,
    output_format: Annotated[Format, _flag("Default table.", "--format")] = Format.TABLE,
    output: Annotated[Path | None, _flag("Write the results to this file.")] = None,
    plot: Annotated[Path | None, _flag("Draw them too, as .png, .svg or .pdf.")] = None,
    workers: Annotated[int | None, _flag("Threads. Default: one for each core.")] = None,
    progress: Annotated[bool | None, _flag("Default: on a terminal only.")] = None,
    key: Annotated[
        list[str] | None, _flag("A key column: a name, or a number from 1. Repeatable.")
    ] = None,
    length: Annotated[str | None, _flag("A column of lengths: a row covers a range.")] = None,
    repeat: Annotated[str | None, _flag("A column that says how often a row counts.")] = None,
    where: Annotated[list[str] | None, _flag("Keep rows with COLUMN=VALUE. Repeatable.")] = None,
    first: Annotated[int | None, _flag("Read only this many requests of each file.")] = None,
    prediction: Annotated[str | None, _flag("A column of predictions.")] = None,
    prediction_kind: Annotated[str | None, _flag("time (default) or distance.")] = None,
    prediction_base: Annotated[
        int | None, _flag("Whether they count from 1 (default) or 0.")
    ] = None,
    never: Annotated[str | None, _flag("The prediction that means never, such as -1.")] = None,
    page_size: Annotated[
        int | None, _flag("Keys are addresses; a page has this many bytes.")
    ] = None,
    address_base: Annotated[int | None, _flag("10 or 16, for addresses without 0x.")] = None,
    address_unit: Annotated[int | None, _flag("Bytes to an address: 512 for sectors.")] = None,
    length_unit: Annotated[int | None, _flag("Bytes to a unit of --length.")] = None,
    input_format: Annotated[str | None, _flag(_FORMATS)] = None,
    delimiter: Annotated[str | None, _flag("A character, tab, space or none.")] = None,
    header: Annotated[bool | None, _flag("Whether a line names the columns.")] = None,
    ragged: Annotated[bool | None, _flag("Whether the last columns are optional.")] = None,
    comment: Annotated[str | None, _flag("What starts a comment line. Default #.")] = None,
    quotes: Annotated[bool | None, _flag("Whether a double quote starts a quoted cell.")] = None,
    decimal: Annotated[str | None, _flag("The decimal sign in predictions: . or ,")] = None,
    encoding: Annotated[str | None, _flag("Such as cp1251 or shift_jis.")] = None,
    max_requests: Annotated[int | None, _flag("The limit on a file's requests.")] = None,
    max_bytes: Annotated[int | None, _flag("The limit on a file's decompressed size.")] = None,
) -> None:
    """Compare eviction policies on your traces. Whatever is not given is chosen from the files."""
    given = {name: value for name, value in locals().items() if value is not None}
    from cachecore.simulator.compare import DEFAULT_SEEDS, comparison
    from cachecore.simulator.policies import catalogue
    from cachecore.simulator.reading.options import ReadOptions
    from cachecore.simulator.sizes import parse_sizes, resolve_sizes
    from cachecore.simulator.sources import load_with_training

    # Mistakes that can be caught before a long read are caught here.
    _check_targets([*files, *(train or [])], output, plot)
    parse_sizes(k or [])
    for spec in policy or []:
        catalogue.policy(spec)
    options = {name: given[name] for name in ReadOptions.__annotations__ if name in given}
    with announcing_compilation():
        traces, training = load_with_training(files, train or [], options)
        descriptions = _describe(traces, warmup)
        if output_format != Format.TABLE or output:
            for line in descriptions:
                tell(line)
        with progress_bar(unit="requests", shown=progress) as bar:

            def advance(served: int, total: int) -> None:
                bar.total = total
                bar.update(served)

            sizes = resolve_sizes(k or [], traces)
            choices = sizes, policy or [], predictor or [], given.get("seeds", DEFAULT_SEEDS)
            rows = comparison(traces, *choices, warmup, training, workers, advance)

    records = [row._asdict() for row in rows]
    if output_format == Format.TABLE:
        text = "\n".join([*map(printable, descriptions), "", comparison_text(records)])
    else:
        text = (as_json if output_format == Format.JSON else as_csv)(records)
    if output:
        write_atomically(output, text)
    else:
        sys.stdout.write(text)
    if plot:
        from cachecore.charts.plots import comparison_chart

        write_atomically(plot, comparison_chart(records).render(plot.suffix[1:].lower()))


def _check_targets(inputs: list[str], output: Path | None, plot: Path | None) -> None:
    if plot and plot.suffix.lower() not in (".png", ".svg", ".pdf"):
        raise InputError(f"--plot needs a name that ends in .png, .svg or .pdf, not {plot}")
    taken = {Path(name).resolve() for name in inputs}
    for target in filter(None, (output, plot)):
        if target.resolve() in taken:
            raise InputError(f"writing to {target} would overwrite another file of this command")
        taken.add(target.resolve())


def _describe(traces: list[Any], warmup: int) -> list[str]:
    """A line for each file. Of very many, only those in which something was skipped."""
    lines = [trace.description for trace in traces if trace.description]
    if len(traces) > _DESCRIBED_FILES or not lines:
        whole = f"{len(traces)} traces: {sum(map(len, traces)):,} requests in all"
        lines = [*lines[:1], *(line for line in lines[1:] if "; skipped " in line), whole]
    return lines + [f"The first {warmup:,} requests of each trace are not scored."] * (warmup > 0)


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
