"""Files, workers and atomic writes."""
