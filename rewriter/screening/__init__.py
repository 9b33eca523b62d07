"""Running `find` on many systems, in other processes, with results that survive a crash."""
