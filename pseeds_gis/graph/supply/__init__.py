"""The primary network, and where transformers may stand."""
