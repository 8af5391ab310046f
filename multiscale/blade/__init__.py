"""A blade's description and its section meshes."""
