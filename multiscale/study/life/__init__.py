"""The life chain on one load history, from its file to its answer."""
