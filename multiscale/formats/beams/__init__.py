"""Beam properties for aeroelastic codes."""
