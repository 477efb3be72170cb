"""The default search of a town: its start, districts, rounds and workers."""
