"""The built-in stages: cracks, delamination, fibre failure, and what goes with them."""
