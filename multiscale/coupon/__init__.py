"""One laminate by itself, and the calibration of its ply."""
