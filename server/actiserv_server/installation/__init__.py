"""What one service has once: its signing key, its choice of family, and the community's lock."""
