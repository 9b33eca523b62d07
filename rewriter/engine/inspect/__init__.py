"""Looking at the rules at work: traces, replay, overlaps, why and why not."""
