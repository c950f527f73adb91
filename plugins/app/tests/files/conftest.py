import pytest

import talbcore


@pytest.fixture
def save(tmp_path):
    def save(text, name, encoding="utf-8"):
        (tmp_path / name).write_bytes(text.encode(encoding))
        return tmp_path / name

    return save


@pytest.fixture
def refusal():
    def refusal(path, **options):
        with pytest.raises(talbcore.InputError) as caught:
            talbcore.read(path, **options)
        return str(caught.value)

    return refusal
