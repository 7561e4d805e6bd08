"""Equipment, blocks, crews and spares."""
