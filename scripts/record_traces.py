"""Record the traces in cachecore/simulator/recorded. Needs valgrind, sqlite3, gzip and gcc.

    python scripts/record_traces.py FOLDER [NAME...]

Each program runs under valgrind's lackey tool on input generated here. Of its accesses we keep
the data loads and stores, skip a fixed number to get past start-up, map each to the 4 KiB page of
its first byte, drop immediate repeats (a hit for every policy), and stop after REQUESTS.
Addresses depend on the programs' builds, so a new recording resembles the shipped one but differs.
"""

import itertools
import lzma
import random
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

REQUESTS = 400_000
PAGE_BITS = 12


def words(count: int) -> str:
    rng = random.Random(0)
    lexicon = ["".join(rng.choices("etaoinshrdlu", k=rng.randint(2, 9))) for _ in range(30_000)]
    return " ".join(rng.choices(lexicon, [1 / rank for rank in range(1, 30_001)], k=count))


def sqlite(folder: Path) -> list[str]:
    """Insert rows with scattered keys into an indexed table in memory."""
    script = """
        CREATE TABLE t(id INTEGER PRIMARY KEY, tag INTEGER, body TEXT);
        CREATE INDEX by_tag ON t(tag);
        WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 100000)
        INSERT INTO t SELECT i * 7919 % 100003, i * i % 9973, printf('%0200d', i) FROM n;
    """
    return ["sqlite3", ":memory:", script]


def gzip(folder: Path) -> list[str]:
    """Compress text."""
    (folder / "words.txt").write_text(words(1_000_000))
    return ["gzip", "-6", "words.txt"]


def gcc(folder: Path) -> list[str]:
    """Optimise many small C functions."""
    function = """int f{0}(int *a, int n) {{ int s = {0};
        for (int i = 0; i < n; i++) {{ if (a[i] % {1} == 0) s += a[i] * i; else s ^= a[i / 2]; }}
        return s; }}\n"""
    (folder / "many.c").write_text("".join(function.format(i, i + 3) for i in range(60)))
    compiler = subprocess.check_output(["gcc", "-print-prog-name=cc1"], text=True).strip()
    return [compiler, "-quiet", "-O2", "-nostdinc", "many.c"]


def python(folder: Path) -> list[str]:
    """Count words in a dictionary."""
    (folder / "words.txt").write_text(words(400_000).replace(" ", "\n"))
    script = "d = {}\nfor w in open('words.txt'): d[w] = d.get(w, 0) + 1"
    return [sys.executable, "-I", "-S", "-c", script]


# Each program, and how many of its data accesses to skip.
PROGRAMS: dict[str, tuple[Callable[[Path], list[str]], int]] = {
    "sqlite": (sqlite, 25_000_000),
    "gzip": (gzip, 5_000_000),
    "gcc": (gcc, 25_000_000),
    "python": (python, 25_000_000),
}


def record(name: str) -> list[int]:
    prepare, skip = PROGRAMS[name]
    with tempfile.TemporaryDirectory() as folder:
        lackey = ["valgrind", "--tool=lackey", "--trace-mem=yes", "--basic-counts=no"]
        command = [*lackey, *prepare(Path(folder))]
        with subprocess.Popen(command, cwd=folder, stderr=subprocess.PIPE) as process:
            assert process.stderr is not None
            data = (line for line in process.stderr if line[:3] in (b" L ", b" S ", b" M "))
            late = itertools.islice(data, skip, None)
            touched = (int(line[3:].split(b",")[0], 16) >> PAGE_BITS for line in late)
            pages = [page for page, _ in itertools.islice(itertools.groupby(touched), REQUESTS)]
            process.kill()
    if len(pages) < REQUESTS:
        sys.exit(f"{name} ended after only {len(pages):,} requests")
    return pages


if __name__ == "__main__":
    if len(sys.argv) < 2 or not set(sys.argv[2:]) <= set(PROGRAMS):
        sys.exit(__doc__)
    for program in sys.argv[2:] or PROGRAMS:
        text = "".join(f"{page}\n" for page in record(program))
        partial = Path(sys.argv[1], f"{program}.partial")
        partial.write_bytes(lzma.compress(text.encode(), preset=9))
        partial.replace(partial.with_suffix(".txt.xz"))
