"""Files to checked, projected layers."""

__all__: list[str] = []
