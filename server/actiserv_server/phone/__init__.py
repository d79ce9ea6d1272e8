"""What the phone page needs beyond the device API, since it runs no model itself."""
