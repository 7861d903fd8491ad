"""Real processes for the end-to-end tests, the client tests and the benchmark. All on loopback."""
