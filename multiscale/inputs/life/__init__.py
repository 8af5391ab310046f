"""The life file."""
