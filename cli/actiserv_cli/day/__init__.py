"""A classified recording, and the ways to show it."""
