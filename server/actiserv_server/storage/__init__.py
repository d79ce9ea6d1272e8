"""One schema on Postgres and SQLite: engines and migrations."""
