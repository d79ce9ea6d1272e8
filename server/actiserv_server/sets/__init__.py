"""Module sets, and whose data made them."""
