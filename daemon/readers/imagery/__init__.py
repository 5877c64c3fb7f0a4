"""Calibrated scenes, from the files of their channels."""
