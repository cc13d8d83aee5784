import os
import stat

import pytest

import qode
from qode.support.atomic import write_atomically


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


RECORD = '{\n  "version": 1,\n  "format": "qode-job",\n  "parts": []\n}'


@pytest.fixture(scope="module")
def result():
    return qode.solve(qode.example("short"), method="taylor", epsilon=0.1)


@pytest.mark.parametrize(
    "content", [RECORD.encode(), RECORD.encode("utf-16"), RECORD[:-9].encode("utf-8-sig")]
)
def test_only_a_job_record_replaces_a_job_record(tmp_path, result, content):
    path = tmp_path / "run.qasm"
    path.write_bytes(content)
    for write in (result.save, lambda path: qode.export(result.plan, path)):
        with pytest.raises(qode.InputError, match="it is a job record"):
            write(path)
    assert path.read_bytes() == content
    assert write_atomically(path, RECORD).read_text() == RECORD


def test_a_result_replaces_a_result_unless_it_is_read_only(tmp_path, result):
    path = result.save(result.save(tmp_path / "result.json"))
    path.chmod(0o444)
    with pytest.raises(qode.InputError, match="read-only"):
        write_atomically(path, "new")
    assert qode.load_result(path).norm == result.norm
