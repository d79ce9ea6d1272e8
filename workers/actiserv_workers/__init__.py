"""The Global and Personal Trainer, and the two ways to run them."""
