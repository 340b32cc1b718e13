"""The four tables to one row per product, channel and antenna."""
