"""Step 5, settle units: the size, the zero and the sign of the chosen values."""
