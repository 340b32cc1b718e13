"""What a document says outside its tables of results."""
