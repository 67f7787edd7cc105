"""The physics of tieline. Internal: programs reach it through the service."""
