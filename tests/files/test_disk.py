import os

import pytest

from lockroute import InputError
from lockroute.files.disk import ensure_writable, write_bytes


def test_a_failed_write_leaves_the_old_file_and_nothing_else(tmp_path, monkeypatch):
    def disk_full(_):
        raise OSError(28, "No space left on device")

    write_bytes(tmp_path / "plan.json", b"old")
    monkeypatch.setattr(os, "fsync", disk_full)
    with pytest.raises(InputError, match="No space left"):
        write_bytes(tmp_path / "plan.json", b"new")
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [b"old"]


@pytest.mark.skipif(os.name != "posix", reason="needs links and modes")
def test_a_link_is_followed_and_the_mode_is_kept(tmp_path):
    real, link = tmp_path / "real.json", tmp_path / "link.json"
    real.touch(0o600)
    link.symlink_to(real)
    write_bytes(link, b"new")
    assert (link.is_symlink(), real.read_bytes(), real.stat().st_mode & 0o777) == (
        True,
        b"new",
        0o600,
    )


@pytest.mark.parametrize(
    ("name", "cause"), [("", "is a folder"), ("no/plan.json", "does not exist")]
)
def test_an_unwritable_path_is_known_in_advance(tmp_path, name, cause):
    with pytest.raises(InputError, match=cause):
        ensure_writable(tmp_path / name)
    ensure_writable(tmp_path / "fine.json")
    assert not list(tmp_path.iterdir())
