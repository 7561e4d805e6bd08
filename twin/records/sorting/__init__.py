"""A log's failures are a mixture. Each part is tested against chance, and then fitted apart."""
