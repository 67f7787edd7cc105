"""Fitting a fluid to its laboratory data."""
