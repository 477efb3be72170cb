"""A stored plan taken as the network that stands, for planning the next stage."""
