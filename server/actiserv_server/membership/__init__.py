"""Who may come in: invites, joining, the check of every request's token, and a wearer's profile."""
