"""One module per RPC: a request in, the engine called once, a serialized response out."""
