"""From samples at any rate to windows of int16 counts at 50 Hz."""
