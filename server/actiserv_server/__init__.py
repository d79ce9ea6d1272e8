"""The HTTP service, its storage and the jobs table."""
