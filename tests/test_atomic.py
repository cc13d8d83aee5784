import os
import stat

import pytest

import qode
from qode.atomic import write_atomically


def test_a_file_is_replaced_and_keeps_its_mode_and_links(tmp_path):
    real, link = tmp_path / "real", tmp_path / "link"
    real.write_text("old")
    real.chmod(0o600)
    link.symlink_to(real)
    assert write_atomically(link, "né") == link
    assert real.read_bytes() == "né".encode()
    assert link.is_symlink()
    assert stat.S_IMODE(real.stat().st_mode) == 0o600
    assert sorted(tmp_path.iterdir()) == [link, real]


@pytest.mark.parametrize(
    ("fault", "raised"),
    [(OSError(28, "No space left"), qode.InputError), (KeyboardInterrupt(), KeyboardInterrupt)],
)
def test_a_failed_write_leaves_the_old_file(tmp_path, monkeypatch, fault, raised):
    def fail(_):
        raise fault

    path = tmp_path / "file"
    path.write_text("old")
    monkeypatch.setattr(os, "fsync", fail)
    with pytest.raises(raised):
        write_atomically(path, b"new")
    assert path.read_text() == "old"
    assert list(tmp_path.iterdir()) == [path]


@pytest.mark.parametrize(
    "name", ["absent/file", ".", "null\0byte", "x" * 5000, "loop"], ids=range(5)
)
def test_a_path_that_cannot_be_written(tmp_path, name):
    (tmp_path / "loop").symlink_to("loop")
    with pytest.raises(qode.InputError, match="cannot write"):
        write_atomically(tmp_path / name, "text")


def test_a_path_must_be_a_name():
    with pytest.raises(qode.InputError, match="name of a file"):
        write_atomically(None, "text")
