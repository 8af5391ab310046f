"""The stages that advance a damage state, and the bundled plies."""
