"""Our own YAML files, and the objects that they describe."""
