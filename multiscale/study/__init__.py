"""The front desk: run a study or an analysis from start to end, and say its answer."""
