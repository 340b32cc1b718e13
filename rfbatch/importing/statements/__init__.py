"""What the documents say of the whole product, outside their tables of powers."""
