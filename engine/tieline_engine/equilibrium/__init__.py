"""Phase equilibria of a characterized fluid, on NumPy arrays."""
