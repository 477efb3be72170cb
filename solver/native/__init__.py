"""What the compiled kernels are written with. Nothing here knows about networks."""

__all__: list[str] = []
