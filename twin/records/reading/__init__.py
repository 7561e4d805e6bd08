"""From a file as people saved it to typed rows, with an account of how it was read."""
