"""The gRPC service: validate, convert, cache and schedule. Internal; run `tieline serve`."""
