"""Two or more plans side by side."""
