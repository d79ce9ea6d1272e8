"""From what a file says about time to one rising clock for all its sensors."""
