"""The rules of `twin.simulation` as one compiled event loop, for many replications."""
