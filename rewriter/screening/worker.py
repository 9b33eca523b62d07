"""A process that screens the jobs sent to its standard input."""

from __future__ import annotations

import os
import pickle
import queue
import sys
import threading

from rewriter.screening.jobs import Job, screen
from rewriter.screening.processes import READY


def _receive(jobs: queue.SimpleQueue[Job]) -> None:
    """End the process when the input closes, even in the middle of a job: the parent is gone."""
    try:
        while True:
            jobs.put(pickle.load(sys.stdin.buffer))
    finally:
        os._exit(0)


def serve() -> None:
    # Results get the pipe to themselves: whatever else is printed goes to standard error.
    results = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    jobs: queue.SimpleQueue[Job] = queue.SimpleQueue()
    threading.Thread(target=_receive, args=(jobs,), daemon=True).start()
    # Everything is loaded now, which keeps that out of the first job's time limit.
    results.write(READY)
    while True:
        results.flush()
        pickle.dump(screen(jobs.get()), results)


if __name__ == "__main__":
    serve()
