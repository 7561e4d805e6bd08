"""Keyed random draws, shared by the engines and the network dispatch."""
