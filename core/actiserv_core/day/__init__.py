"""What a day means, for the command and the service alike: from windows to daily totals."""
