"""The optimiser: arrays in, arrays out."""
