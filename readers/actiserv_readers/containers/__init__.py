"""Folders, archives, workbooks and documents, opened into files of delimited text."""
