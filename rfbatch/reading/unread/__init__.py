"""The cells that feed no row, and what each could mean."""
