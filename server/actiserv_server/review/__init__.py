"""Changes to stored recordings, and the training that follows them."""
