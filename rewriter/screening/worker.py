"""A process that screens the jobs sent to its standard input."""

from __future__ import annotations

import os
import pickle
import queue
import sys
import threading

from rewriter.screening.jobs import Job, screen


def _receive(jobs: queue.SimpleQueue[Job]) -> None:
    """End the process when the input closes, even in the middle of a job: the parent is gone."""
    try:
        while True:
            jobs.put(pickle.load(sys.stdin.buffer))
    finally:
        os._exit(0)


def _send(value: object) -> None:
    pickle.dump(value, sys.stdout.buffer)
    sys.stdout.buffer.flush()


def serve() -> None:
    jobs: queue.SimpleQueue[Job] = queue.SimpleQueue()
    threading.Thread(target=_receive, args=(jobs,), daemon=True).start()
    # Everything is loaded now, which keeps that out of the first job's time limit.
    _send("ready")
    while True:
        _send(screen(jobs.get()))


if __name__ == "__main__":
    serve()
