"""Wearers, their tokens and their locks."""
