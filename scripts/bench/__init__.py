"""Measures ressac beside its peers and its targets. `make bench` runs it."""
