"""The FCC's two editions."""
