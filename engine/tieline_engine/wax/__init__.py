"""Wax: its formers, the models of its solids, and calibration to measurements."""
