"""The inputs of the power supply and fleet studies."""
