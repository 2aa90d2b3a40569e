"""The public functions, which check their arguments and choose a way to evaluate."""
