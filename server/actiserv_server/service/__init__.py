"""The service as a whole: its signing key, training settings and counts."""
