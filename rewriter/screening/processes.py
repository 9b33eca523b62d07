"""Worker processes that can be killed one by one, which those of ProcessPoolExecutor cannot.

They start as fresh interpreters, so a caller's program needs no `__main__` guard.
"""

from __future__ import annotations

import os
import pickle
import subprocess
import sys
import threading
from contextlib import suppress
from math import ceil
from pathlib import Path

from rewriter.errors import LimitError, RewriterError
from rewriter.export.json_data import Json
from rewriter.screening.jobs import Job

# A worker first gets the chance to stop by itself, and say which ranks it finished.
_GRACE_SECONDS = 3
# A worker's first line of its own. Python's start-up may print others before it.
READY = b"\0ready\n"


def usable_processors() -> int:
    """Those on which this process may run, and no more than its container's share."""
    count = (
        len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    )
    with suppress(OSError, ValueError):
        quota, period = map(int, Path("/sys/fs/cgroup/cpu.max").read_text().split())
        count = min(count, ceil(quota / period))
    return count


class Workers:
    """One process for each thread that calls `screen`."""

    def __init__(self) -> None:
        self._processes: dict[int, subprocess.Popen[bytes]] = {}
        self._lock = threading.Lock()
        self._is_closed = False

    def screen(self, job: Job) -> Json:
        process = self._own_process()
        assert process.stdin and process.stdout
        is_late = threading.Event()

        def stop() -> None:
            is_late.set()
            process.kill()

        timer = threading.Timer(job.timeout + _GRACE_SECONDS, stop)
        timer.start()
        try:
            pickle.dump(job, process.stdin)
            process.stdin.flush()
            return dict(pickle.load(process.stdout))
        except (EOFError, OSError, ValueError, pickle.UnpicklingError):
            _end(process)
            if is_late.is_set():
                return job.failed(LimitError(f"the time limit of {job.timeout:g} s was reached"))
            return job.failed(RewriterError(f"the worker ended with code {process.returncode}"))
        finally:
            timer.cancel()

    def close(self) -> None:
        with self._lock:
            self._is_closed = True
            for process in self._processes.values():
                _end(process)

    def _own_process(self) -> subprocess.Popen[bytes]:
        with self._lock:
            process = self._processes.get(threading.get_ident())
            if process and process.poll() is None:
                return process
            if self._is_closed:
                raise RewriterError("the batch has ended")
            process = self._processes[threading.get_ident()] = subprocess.Popen(
                [sys.executable, "-P", "-m", "rewriter.screening.worker"],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                env={**os.environ, "PYTHONPATH": os.pathsep.join(filter(None, sys.path))},
                # Ctrl-C is for the parent alone, which then ends its workers.
                start_new_session=True,
            )
        assert process.stdout
        if not any(line.endswith(READY) for line in process.stdout):
            _end(process)
            raise RewriterError(f"the worker ended with code {process.returncode} as it started")
        return process


def _end(process: subprocess.Popen[bytes]) -> None:
    with suppress(OSError), process:
        process.kill()
