"""A device's side of the service: its identity, its outbox and its releases."""
