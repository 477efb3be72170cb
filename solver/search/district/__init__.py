"""The default search of one district."""
