"""Stop before anything is installed, if requirements.txt has no wheels for this Python.

It must run under the Pythons that it refuses, so it uses no recent syntax.
"""

import platform
import sys

OLDEST, NEWEST = (3, 11), (3, 14)

if not OLDEST <= sys.version_info[:2] <= NEWEST:
    sys.exit(
        f"The book needs Python {OLDEST[0]}.{OLDEST[1]} to {NEWEST[0]}.{NEWEST[1]}, "
        f"and this is {platform.python_version()}. "
        f"Name another, as in: make book PYTHON=python{NEWEST[0]}.{NEWEST[1]}"
    )
if (platform.system(), platform.machine()) == ("Darwin", "x86_64"):
    sys.exit(
        "The book's pinned Numba has no wheels for Intel Macs. On Apple silicon, name an arm64 "
        "Python with PYTHON=. The simulator alone installs with: pip install --prefer-binary ."
    )
