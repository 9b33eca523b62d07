"""The parts of results that several commands share."""
