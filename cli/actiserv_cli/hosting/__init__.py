"""What the commands that run a part of the service share."""
