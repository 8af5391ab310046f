"""Constant life diagrams."""
