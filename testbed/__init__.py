"""What the tests and the benchmarks share: cases to plan, and independent checks. It is not installed."""
