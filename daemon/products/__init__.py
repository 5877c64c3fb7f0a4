"""The files that are published for a day or a season."""
