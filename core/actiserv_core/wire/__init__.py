"""The bytes that a device and the service must agree on."""
