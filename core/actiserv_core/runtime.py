"""Where the C runtime's source is."""

from pathlib import Path


def source_folder() -> Path:
    """A wheel has it inside this package, and a checkout beside it."""
    package = Path(__file__).parent
    return package / "c" if (package / "c").is_dir() else package.with_name("c")
