import pytest

from cullscope import MeshError
from cullscope.formats import load
from formats.samples import saved


@pytest.fixture
def read(tmp_path):
    """Loads a file of this name and content."""
    return lambda name, data, **options: load(saved(tmp_path, name, data), **options)


@pytest.fixture
def refusal(read, tmp_path):
    """Why a file of this name and content is refused: the message after the file's name."""

    def message(name, data):
        with pytest.raises(MeshError) as caught:
            read(name, data)
        file, _, rest = str(caught.value).partition(": ")
        assert file == str(tmp_path / name)
        assert "\n" not in rest
        return rest

    return message
