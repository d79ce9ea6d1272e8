"""What the service asks wearers about their wear."""
