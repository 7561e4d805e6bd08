"""The parts of `twin schedule` that ask the twin, and that word its answer."""
