"""The checks find what a careful reviewer would remark on. No check changes a verdict."""
