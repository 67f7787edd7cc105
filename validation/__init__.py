"""The validation page: tieline beside measurements and other programs."""
