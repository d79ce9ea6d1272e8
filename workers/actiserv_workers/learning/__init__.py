"""Arrays in, models out: no database, no HTTP, no Celery."""
