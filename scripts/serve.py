"""Serve the built site to this machine alone. It needs only the standard library.

python scripts/serve.py [PORT]
"""

import argparse
import sys
from contextlib import suppress
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

SITE = Path(__file__).resolve().parent.parent / "_build" / "html"
# A browser refuses these under a wrong type, and Windows may say that a script is plain text.
TYPES = {
    ".css": "text/css",
    ".html": "text/html",
    ".js": "text/javascript",
    ".mjs": "text/javascript",
    ".svg": "image/svg+xml",
    ".wasm": "application/wasm",
}


class Handler(SimpleHTTPRequestHandler):
    extensions_map = SimpleHTTPRequestHandler.extensions_map | TYPES

    def handle(self) -> None:
        with suppress(ConnectionError):  # The reader left a page that was still loading.
            super().handle()

    def log_message(self, *_: object) -> None:
        """A page makes dozens of requests, which would bury the address."""


def server(folder: Path, port: int) -> ThreadingHTTPServer:
    return ThreadingHTTPServer(("127.0.0.1", port), partial(Handler, directory=str(folder)))


def main() -> None:
    parser = argparse.ArgumentParser(description="Serve the built site to this machine alone.")
    parser.add_argument("port", type=int, nargs="?", default=8000)
    port = parser.parse_args().port
    if not (SITE / "index.html").exists():
        sys.exit("The site is not built: run make book")
    try:
        listening = server(SITE, port)
    except (OSError, OverflowError) as error:
        sys.exit(f"Cannot serve on port {port}: {error}. Try another, as in make serve PORT=8001")
    with listening, suppress(KeyboardInterrupt):
        print(f"Open http://127.0.0.1:{listening.server_port}/ and stop with Ctrl-C.", flush=True)
        listening.serve_forever()


if __name__ == "__main__":
    main()
