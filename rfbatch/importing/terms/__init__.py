"""What words and numbers mean in documents of other people. Only `import` reads by these tables."""
