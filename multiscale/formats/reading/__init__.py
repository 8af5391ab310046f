"""The readers of text, YAML, tables and units that all formats share."""
