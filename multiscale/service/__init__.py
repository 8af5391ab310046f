"""Service loads: their weights, their spreading along the blade, and fast counting."""
