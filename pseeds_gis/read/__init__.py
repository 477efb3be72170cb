"""Files to checked, projected layers."""
