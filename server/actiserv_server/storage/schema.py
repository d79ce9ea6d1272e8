"""Every table, for the migrations and for backups. A domain's `tables.py` joins by being there."""

from importlib import import_module
from importlib.resources import files

from actiserv_server.storage.base import Base

for _domain in sorted(files("actiserv_server").iterdir(), key=str):
    if (_domain / "tables.py").is_file():
        import_module(f"actiserv_server.{_domain.name}.tables")

metadata = Base.metadata
