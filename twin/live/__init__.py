"""Following the real plant: a growing historian export, or an OPC UA server."""
