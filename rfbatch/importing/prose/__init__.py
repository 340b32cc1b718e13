"""What a document says outside its tables of results: in sentences, and in the description of the product."""
