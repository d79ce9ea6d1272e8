"""What wearers say about their results: corrections and reports."""
