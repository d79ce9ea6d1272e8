"""What the families from the papers share on a device."""
