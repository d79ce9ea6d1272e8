"""Labelled samples as they arrived, and the annotated windows cut from them."""
