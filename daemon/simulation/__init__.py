"""A simulated fire season with its truth, for the demo and for tests."""
