"""A model and the device runtime, as C source."""
