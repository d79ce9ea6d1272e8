"""Files as apps and loggers export them, read on the server. Only their motion is kept."""
