"""What unlabelled wear and a few taps say about a wearer, and what to ask them next."""
