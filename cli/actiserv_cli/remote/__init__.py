"""Speaking to a running service as its operator."""
