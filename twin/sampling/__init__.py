"""How replications get played: in batches, on workers, and in races."""
