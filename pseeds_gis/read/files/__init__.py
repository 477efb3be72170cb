"""File formats: listing the layers of a file, and reading one as it is."""
