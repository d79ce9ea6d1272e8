"""Step 1, unpack: folders, archives, workbooks and documents, opened into plain files."""
