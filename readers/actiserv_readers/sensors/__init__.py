"""Step 4, choose columns: which hold acceleration, gravity and rotation."""
