"""`cachecore compare`."""

import sys
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from cachecore.cli.console import (
    Format,
    abandoned_on_interrupt,
    announcing_compilation,
    printable,
    progress_bar,
    tell,
)
from cachecore.errors import InputError
from cachecore.simulator.writing import Record, as_csv, as_json, check_writable, write_atomically

_DESCRIBED_FILES = 12
_RATIOS = "ratio", "ratio_std", "error_per_opt", "guarantee"
_FORMATS = (
    "text, list, jsonl, parquet, access-log, lackey, npy, oracle-general, "
    "int32be, int32le, int64be or int64le."
)
EXAMPLES = """Examples:

\b
  cachecore compare requests.csv
  cachecore compare recorded:gcc -k 4..64 --plot curve.png
  cachecore compare log.csv.gz --key url -k 1% --policy lru --policy auto
"""


def _flag(heading: str, value: str | None, text: str, *names: str) -> Any:
    return Option(*names, metavar=value, help=text, rich_help_panel=heading, show_default=False)


_what = partial(_flag, "What to compare")
_how = partial(_flag, "Running, and the results")
_rows = partial(_flag, "A file's rows and keys")
_advice = partial(_flag, "A file's own predictions")
_layout = partial(_flag, "A file's format, if it is not recognised")
_limit = partial(_flag, "How much of a file to read")
Text = str | None
Texts = list[str] | None
Number = int | None
Switch = bool | None


def compare(
    files: Annotated[list[str], Argument(metavar="FILE", hidden=True)],
    k: Annotated[Texts, _what("SIZES", "Cache sizes. Default: three.", "-k")] = None,
    policy: Annotated[Texts, _what("NAME", "Such as 'doubling(guard, lru)' or my.py:Mine.")] = None,
    predictor: Annotated[Texts, _what("NAME", "Such as popu, learned or my.py:guess.")] = None,
    seeds: Annotated[Number, _what("N", "Runs of anything randomized. Default 5.")] = None,
    warmup: Annotated[int, _what("N", "Requests of each trace to serve but not score.")] = 0,
    train: Annotated[Texts, _what("FILE", "A trace to train 'learned' on.")] = None,
    output_format: Annotated[Format, _how(None, "Default table.", "--format")] = Format.TABLE,
    output: Annotated[Path | None, _how("FILE", "Write the results here.")] = None,
    plot: Annotated[Path | None, _how("FILE", "A .png, .svg or .pdf: curves from 4 sizes.")] = None,
    workers: Annotated[Number, _how("N", "Threads. Default: one for each core.")] = None,
    progress: Annotated[Switch, _how(None, "Default: on a terminal only.")] = None,
    key: Annotated[Texts, _rows("COLUMN", "The keys: a name, or a number from 1.")] = None,
    length: Annotated[Text, _rows("COLUMN", "Lengths: a row covers a range.")] = None,
    repeat: Annotated[Text, _rows("COLUMN", "How often a row counts.")] = None,
    where: Annotated[Texts, _rows("COLUMN=VALUE", "Keep only these rows.")] = None,
    page_size: Annotated[Number, _rows("BYTES", "Keys are addresses; a page is this big.")] = None,
    address_base: Annotated[Number, _rows("10|16", "For addresses without 0x.")] = None,
    address_unit: Annotated[Number, _rows("BYTES", "An address's unit: 512 for sectors.")] = None,
    length_unit: Annotated[Number, _rows("BYTES", "The unit of --length.")] = None,
    prediction: Annotated[Text, _advice("COLUMN", "The predictions.")] = None,
    prediction_kind: Annotated[Text, _advice("KIND", "time (default) or distance.")] = None,
    prediction_base: Annotated[Number, _advice("0|1", "What they count from. Default 1.")] = None,
    never: Annotated[Text, _advice("VALUE", "The prediction that means never, such as -1.")] = None,
    decimal: Annotated[Text, _advice("SIGN", "Their decimal sign: . or ,")] = None,
    input_format: Annotated[Text, _layout("FORMAT", _FORMATS)] = None,
    delimiter: Annotated[Text, _layout("CHARACTER", "Or the word tab, space or none.")] = None,
    header: Annotated[Switch, _layout(None, "Whether a line names the columns.")] = None,
    ragged: Annotated[Switch, _layout(None, "Whether the last columns are optional.")] = None,
    quotes: Annotated[Switch, _layout(None, "Whether a double quote starts a quoted cell.")] = None,
    comment: Annotated[Text, _layout("TEXT", "What starts a comment line. Default #.")] = None,
    encoding: Annotated[Text, _layout("NAME", "Such as cp1251 or shift_jis.")] = None,
    first: Annotated[Number, _limit("N", "Stop after this many requests.")] = None,
    max_requests: Annotated[Number, _limit("N", "Refuse a file with more requests.")] = None,
    max_bytes: Annotated[Number, _limit("BYTES", "Refuse one that decompresses to more.")] = None,
) -> None:
    """Compare eviction policies on your traces. Whatever is not given is chosen from the files.

    A FILE is a path, - for standard input, recorded:NAME or dataset:NAME. SIZES are pages (100),
    a share of the distinct pages (1%), a list (10,100) or a range (1..7 or 0.1%..20%).
    """
    given = {name: value for name, value in locals().items() if value is not None}
    from cachecore.simulator.compare import DEFAULT_SEEDS, comparison
    from cachecore.simulator.policies import catalogue
    from cachecore.simulator.reading.options import ReadOptions
    from cachecore.simulator.sizes import parse_sizes
    from cachecore.simulator.sources import load_with_training

    # Mistakes that can be caught before a long read are caught here.
    _check_targets([*files, *(train or [])], output, plot)
    parse_sizes(k or [])
    for spec in policy or []:
        catalogue.policy(spec)
    options = {name: given[name] for name in ReadOptions.__annotations__ if name in given}
    with announcing_compilation(shown=progress), abandoned_on_interrupt():
        traces, training = load_with_training(files, train or [], options)
        descriptions = _describe(traces, warmup)
        if output_format != Format.TABLE or output:
            for line in descriptions:
                tell(line)
        with progress_bar(unit="requests", shown=progress) as bar:

            def advance(served: int, total: int) -> None:
                bar.total = total
                bar.update(served)

            choices = k or [], policy or [], predictor or [], given.get("seeds", DEFAULT_SEEDS)
            rows = comparison(traces, *choices, warmup, training, workers, advance)

    records = [row._asdict() for row in rows]
    if output_format == Format.TABLE:
        text = "\n".join([*map(printable, descriptions), "", comparison_text(records)])
    else:
        text = (as_json if output_format == Format.JSON else as_csv)(records)
    try:
        if output:
            write_atomically(output, text)
        else:
            sys.stdout.write(text)
    finally:  # A closed pipe is no reason to lose the plot.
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
        check_writable(target)


def _describe(traces: list[Any], warmup: int) -> list[str]:
    """A line for each file. Of very many, only those in which something was skipped."""
    lines = [trace.description for trace in traces if trace.description]
    if len(traces) > _DESCRIBED_FILES or not lines:
        whole = f"{len(traces)} traces: {sum(map(len, traces)):,} requests in all"
        lines = [*lines[:1], *(line for line in lines[1:] if "; skipped " in line), whole]
    if warmup > 0:
        lines.append(f"The first {warmup:,} requests of each trace are not scored.")
    return lines


def comparison_text(records: Sequence[Record]) -> str:
    header = ["k", "policy", "predictor", "misses", "miss ratio", "÷ OPT", "± sd", "η/OPT", "bound"]
    lines = [header]
    for previous, row in zip([records[0], *records], records, strict=False):
        if row["k"] != previous["k"]:
            lines.append([""] * len(header))
        names = [printable(row["policy"]), printable(row["predictor"] or "")]
        costs = [f"{row['misses']:,.0f}", f"{row['miss_ratio']:.4f}"]
        ratios = [_ratio(row[name]) for name in _RATIOS]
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
