"""What wearers say about their results: corrections, answers and reports."""
