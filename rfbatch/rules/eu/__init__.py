"""The EU's limits."""
