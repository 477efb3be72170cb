"""One request for a connection: the ways to make it, the cheapest of them, and its account."""
