"""Step 3, settle time: which column is the clock, and its rows in order and on the calendar."""
