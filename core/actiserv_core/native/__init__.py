"""The C runtime as Python's engine. Without it numpy gives the same bits, more slowly."""
