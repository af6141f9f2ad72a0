"""A Sphinx extension that puts the repository's address on the site, if the build is told it.

The workflow sets BOOK_REPOSITORY to an address on GitHub. Other builds have no source link and no
launch button, and their commands assume a copy of the repository.
"""

import os
import re

from sphinx.application import Sphinx
from sphinx.config import Config
from sphinx.errors import ConfigError


def with_address(text: str, address: str) -> str:
    """Make the commands that open a notebook's shell blocks work from any folder."""
    opening, folder = '"```bash\\n",', address.rpartition("/")[2]
    start = re.escape(opening) + r'\s*"'
    clone = f"git clone {address}\\ncd {folder}\\n"
    text = re.sub(start + "(?=make )", lambda found: found[0] + clone, text)
    return re.sub(f"({start}pip install )\\.(?=\\\\n)", rf"\g<1>git+{address}", text)


def setup(app: Sphinx) -> dict[str, bool]:
    address = os.environ.get("BOOK_REPOSITORY", "")

    def add_buttons(_app: Sphinx, config: Config) -> None:
        config.html_theme_options |= {
            "repository_url": address,
            "repository_branch": "main",
            "use_repository_button": True,
            "use_source_button": True,
            # Binder installs the package as .binder/ says.
            "launch_buttons": {
                "binderhub_url": "https://mybinder.org",
                "notebook_interface": "jupyterlab",
            },
        }

    def add_commands(_app: Sphinx, _name: str, source: list[str]) -> None:
        source[0] = with_address(source[0], address)

    if address:
        if not re.fullmatch(r"https://github\.com/[\w.-]+/[\w.-]+", address):
            raise ConfigError(f"BOOK_REPOSITORY must be a repository on GitHub, not {address!r}")
        app.connect("config-inited", add_buttons)
        app.connect("source-read", add_commands, priority=400)  # Before the page is dressed.
    return {"parallel_read_safe": True}
