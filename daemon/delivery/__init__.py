"""Carry products to agencies."""
