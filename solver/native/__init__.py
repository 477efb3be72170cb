"""What the compiled kernels are written with. Nothing here knows about networks."""
