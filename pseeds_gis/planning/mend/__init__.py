"""Only the work that broken limits need, in packages that can each be built alone."""
