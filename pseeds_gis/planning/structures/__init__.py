"""The finishing step that designs a plan's poles and spans."""
