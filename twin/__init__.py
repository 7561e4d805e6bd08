"""A discrete-event reliability twin for gas compressor stations."""
