"""Users accept a warning or an open question by typing its key on the sheet Accepted."""
