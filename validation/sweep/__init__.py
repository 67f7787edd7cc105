"""Seeded random inputs for each call, with every result checked against invariants."""
