"""One schema on Postgres and SQLite: engines, migrations, backups."""
