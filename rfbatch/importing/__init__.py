"""Other people's documents to a filled template. All the guessing lives here, and it gives no verdict."""
