"""What the families from the papers share in training."""
