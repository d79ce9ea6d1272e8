"""Running jobs: on supervised local processes, or on Celery."""
