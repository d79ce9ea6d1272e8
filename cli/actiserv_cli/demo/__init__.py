"""The whole loop against a real local service."""
