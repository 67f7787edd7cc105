"""Asphaltene precipitation: three models, their calibration, and the onsets."""
