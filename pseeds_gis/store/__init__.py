"""A plan's folder: replaced whole, and read back."""
