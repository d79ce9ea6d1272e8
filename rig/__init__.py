"""What the tests and the benchmarks both use: real services, browsers, chips and made-up motion."""
