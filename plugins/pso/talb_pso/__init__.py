"""Five particle swarm methods."""
