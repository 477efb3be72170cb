"""A layer's cells and headers, under our own column names."""
