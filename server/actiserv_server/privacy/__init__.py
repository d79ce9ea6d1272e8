"""A wearer's rights: export, withdrawal of consent and erasure."""
