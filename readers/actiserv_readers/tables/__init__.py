"""Step 2, find the tables: files of any kind and dialect, as columns of numbers."""
