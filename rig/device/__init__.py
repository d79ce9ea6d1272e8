"""Builds the C runtime, and runs it here or under QEMU. The tests and the benchmark share it."""
