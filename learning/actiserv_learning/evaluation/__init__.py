"""The protocols that measure accuracy on held-out wearers, and their figures."""
