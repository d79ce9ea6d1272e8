"""The ways in which a collection of labelled recordings is laid out."""
