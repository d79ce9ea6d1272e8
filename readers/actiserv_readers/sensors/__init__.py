"""Which columns hold which sensor, in what units and with what sign."""
