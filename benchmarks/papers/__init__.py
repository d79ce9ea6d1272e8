"""The five papers' tables, measured on HAPT. docs/papers.md explains them."""
