"""The interactive map."""

__all__: list[str] = []
