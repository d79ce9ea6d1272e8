"""The default family: a queue of small modules over signal features, all in integers."""
