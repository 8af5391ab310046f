"""The blade loop: stations, phases, the sweep, batches, checks and their results."""
