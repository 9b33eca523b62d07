"""The command as a process of its own."""

import gc

from rewriter.cli import main

# Imports and expansions make millions of objects and almost no cycles. At Python's usual pace
# the collector would take up to a third of the time.
_ALLOCATIONS_BETWEEN_COLLECTIONS = 700_000


def launch() -> int:
    gc.set_threshold(_ALLOCATIONS_BETWEEN_COLLECTIONS)
    try:
        return main()
    finally:
        # Spares the collections at exit.
        gc.freeze()


if __name__ == "__main__":
    raise SystemExit(launch())
