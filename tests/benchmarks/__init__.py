"""Measurements, not tests: `make bench` and `make accuracy`."""
