"""The operators' pages. They are rendered here, and call what the admin routes call."""
