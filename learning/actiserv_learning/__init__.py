"""Arrays in, models out: no database, no HTTP, no Celery, no terminal.

Others may use the modules at this level, and `evaluation`. The families' trainers, in `rules` and
`papers`, are reached through `families.family_named`.
"""
