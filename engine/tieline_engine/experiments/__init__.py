"""The PVT experiments of a laboratory, simulated on one mole of a characterized fluid."""
