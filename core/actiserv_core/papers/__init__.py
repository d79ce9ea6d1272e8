"""The six families from the papers, as devices run them."""
