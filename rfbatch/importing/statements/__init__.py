"""This package reads what the documents say about the whole product, outside their tables of powers."""
