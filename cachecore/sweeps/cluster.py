"""A Dask cluster as an executor that says when it has no workers, or has lost its scheduler."""

import logging
import sys
import threading
from collections.abc import Iterator
from concurrent.futures import CancelledError, Executor
from contextlib import contextmanager, suppress
from typing import Any

from cachecore.errors import InputError, missing_extra

_CONNECT_SECONDS = 10
_WATCH_SECONDS = 2


@contextmanager
def cluster_executor(address: str) -> Iterator[Executor]:
    try:
        from distributed import Client
        from distributed.utils import silence_logging_cmgr

        client = Client(address, timeout=_CONNECT_SECONDS)
    except ImportError:
        raise missing_extra("dask") from None
    except (OSError, ValueError) as error:
        raise InputError(f"cannot reach a Dask scheduler at {address}: {error}") from None
    finished = threading.Event()
    threading.Thread(target=_watch_workers, args=(client, address, finished), daemon=True).start()
    with silence_logging_cmgr(logging.CRITICAL), client:  # Or each mishap prints a traceback.
        try:
            yield client.get_executor(pure=False)
        except Exception as error:
            # Dask cancels every task when the connection drops, and gives no reason.
            if client.status == "running" and not isinstance(error, CancelledError):
                raise
            raise InputError(
                f"lost the Dask scheduler at {address}; `cachecore sweep` resumes when run again"
            ) from None
        finally:
            finished.set()


def _watch_workers(client: Any, address: str, finished: threading.Event) -> None:
    """Having none is no error: a cluster may start its workers only once there are tasks."""
    had_workers = True
    with suppress(Exception):  # A lost scheduler is reported through the tasks.
        while not finished.wait(_WATCH_SECONDS):
            has_workers = bool(client.nthreads())
            if had_workers and not has_workers:
                notice = f"The Dask cluster at {address} has no workers. Waiting for one to join."
                print(f"\n{notice}", file=sys.stderr, flush=True)
            had_workers = has_workers
