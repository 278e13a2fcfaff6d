"""Real servers, real Kingpost processes and a webhook receiver, for the tests and the benchmarks."""
