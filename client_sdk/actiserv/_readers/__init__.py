"""Files that people bring, as recordings in the product's units."""
