"""Blades in windIO files."""
