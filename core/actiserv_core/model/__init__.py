"""What every family of models shares: the file format, the recurrence and the timeline."""
