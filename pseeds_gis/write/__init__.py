"""One module per output format."""

__all__: list[str] = []
