#!/usr/bin/env bash
# Install the package as a user would, away from the checkout and without the book's dependencies,
# and run its commands and chapters: once with the newest dependencies, and once with the lowest
# that pyproject.toml admits. With no argument it installs a wheel freshly built from the sdist;
# otherwise what is named, such as git+file://$PWD.
# PYTHON chooses the interpreter, and CHAPTERS the notebooks, as in CHAPTERS='*'.
set -euo pipefail
checkout=$(cd "$(dirname "$0")/.." && pwd)
python=${PYTHON:-python3}
scratch=$(mktemp -d)
trap 'wait; rm -rf "$scratch"' EXIT
unset PYTHONPATH CACHECORE_DATA

# enter NAME REQUIREMENT...: go to an empty folder, with a new environment on the PATH.
enter() {
  local home=$scratch/$1
  shift
  "$python" -m venv "$home/venv"
  "$home/venv/bin/pip" install --quiet --no-compile --prefer-binary "$@"
  export PATH=$home/venv/bin:$PATH NUMBA_CACHE_DIR=$home/kernels JUPYTER_DATA_DIR=$home/jupyter
  mkdir "$home/empty"
  cd "$home/empty"
}

run_chapters() {
  for chapter in "$checkout"/book/${CHAPTERS:-5-*}.ipynb; do
    cp "$chapter" chapter.ipynb
    jupyter execute --Application.log_level=ERROR chapter.ipynb
    echo "Ran $(basename "$chapter")"
  done
}

newest() {
  enter newest "$package" ipykernel nbclient
  run_chapters
  python -c 'from cachecore.book import published; assert len(published())'
  cachecore compare recorded:gzip -k 16 --plot plot.png >/dev/null
  test -s plot.png
  cachecore verify | tail -n 1
}

lowest() {
  if "$python" -c 'import sys; sys.exit(sys.version_info < (3, 13))'; then
    echo "SKIPPED, because they have no wheels for this Python. Set PYTHON to 3.11 or 3.12."
    return
  fi
  "$python" - "$checkout/pyproject.toml" >"$scratch/lowest.txt" <<'PYTHON'
import pathlib, sys, tomllib
project = tomllib.loads(pathlib.Path(sys.argv[1]).read_text(encoding="utf-8"))["project"]
for requirement in project["dependencies"] + project["optional-dependencies"]["dask"]:
    print(requirement.replace(">=", "=="))
PYTHON
  enter lowest "$package" --requirement "$scratch/lowest.txt"
  cachecore --help >/dev/null
  cachecore compare --help >/dev/null
  python -c 'import distributed, pooch'
  python -c 'from cachecore.book import stored; assert len(stored("error"))'
  python -c 'for t in range(3000): print(f"{t},\"/item/{t * t % 61}\"")' >requests.csv
  cachecore compare requests.csv --key 2 -k 16 --predictor learned --plot plot.png >/dev/null
  test -s plot.png
  echo "Ran the commands"
}

if [ $# -eq 0 ]; then
  "$python" -m venv "$scratch/builder"
  "$scratch/builder/bin/pip" install --quiet build
  "$scratch/builder/bin/python" -m build --outdir "$scratch" "$checkout" --quiet >/dev/null
  set -- "$scratch"/*.whl
fi
package=$1

lowest >"$scratch/lowest.log" 2>&1 &
echo "With the newest dependencies:"
(newest)
echo "With the lowest:"
status=0
wait $! || status=$?
cat "$scratch/lowest.log"
exit $status
