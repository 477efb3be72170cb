"""The default search, on one district. Compiled code names the whole of its state `s`."""

__all__: list[str] = []
