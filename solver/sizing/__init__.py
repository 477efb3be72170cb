"""The equipment of a circuit whose tree is given. Every search sizes with these steps."""
