"""The flaws that meshers leave in real sections, and that are solved as they are: folds and branching edges."""
