"""Which set and mask each wearer should run, and how that was decided."""
