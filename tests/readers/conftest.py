import pytest

from actiserv import InputError
from actiserv_readers.options import Options
from actiserv_readers.source import open_path


@pytest.fixture
def read(tmp_path):
    """Write a file and read it, giving the recording and its source."""

    def read(content, name="a.csv", **options):
        (path := tmp_path / name).write_bytes(
            content.encode() if isinstance(content, str) else content
        )
        source = open_path(path, Options(**options))
        return source.read(), source

    return read


@pytest.fixture
def refused(read):
    """The code and message with which a file is refused."""

    def refused(content, name="a.csv", **options):
        with pytest.raises(InputError) as error:
            read(content, name, **options)
        assert name in str(error.value)
        return error.value.code, str(error.value)

    return refused
