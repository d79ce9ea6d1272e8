"""Timelines summed up by local day, and every way of getting them out."""
