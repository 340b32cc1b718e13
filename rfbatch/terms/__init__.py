"""What words and numbers mean. Both `run` and `import` read by these tables, so a synonym gives the same result."""
