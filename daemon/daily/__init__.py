"""One day: its evidence, its step of the scars, and its commit."""
