"""Running the service as a whole: preparing its database, backups, probes, status and rounds."""
