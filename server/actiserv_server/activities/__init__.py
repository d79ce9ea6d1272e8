"""The list of activities, their contexts, and the transitions between them."""
