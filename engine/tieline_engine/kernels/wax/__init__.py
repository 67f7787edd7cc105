"""Wax beside fluid phases, one cell at a time. The formers come first among the components."""
