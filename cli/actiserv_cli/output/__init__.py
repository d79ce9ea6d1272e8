"""Where results go: the terminal, HTML pages, and the places that may be written."""
