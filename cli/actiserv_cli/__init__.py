"""The `actiserv` command."""
