"""What a page needs beyond the device API: colours, and recognition by the service."""
