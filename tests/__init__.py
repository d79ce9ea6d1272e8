"""A regular package, so that a stray `tests` installed by a dependency cannot hide this one."""
