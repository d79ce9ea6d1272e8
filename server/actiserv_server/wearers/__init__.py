"""Who may come in: invites, wearers and their tokens."""
