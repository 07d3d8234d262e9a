"""One module for each benchmark. Its `measure` returns Markdown tables."""
