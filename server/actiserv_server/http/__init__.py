"""What every route shares: limits, errors, paging, logs, and the socket that it is served on."""
