"""Unlabelled motion that wearers share: a bounded, varied sample of each one's days."""
