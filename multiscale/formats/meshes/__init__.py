"""Section meshes."""
