"""Compositional grading: how the fluid in a reservoir at rest changes with depth."""
