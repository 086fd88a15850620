"""Reads and writes files, so that a failure names its cause and loses nothing."""

import os
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TypeAlias

from lockroute.core.errors import InputError

PathLike: TypeAlias = str | os.PathLike[str]

MAX_BYTES = 2**30


@contextmanager
def blamed_on(source: PathLike) -> Iterator[None]:
    """Names the file in the input errors raised inside, unless they name one already."""
    try:
        yield
    except InputError as error:
        raise InputError(error.faults, error.source or os.fspath(source)) from None


def read_bytes(path: PathLike) -> bytes:
    try:
        if (size := Path(path).stat().st_size) > MAX_BYTES:
            raise InputError(f"has {size:,} bytes, and the limit is {MAX_BYTES:,}", os.fspath(path))
        return Path(path).read_bytes()
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}", os.fspath(path)) from None


def ensure_writable(path: PathLike) -> None:
    """Raises now what `write_bytes` would raise later."""
    with _writing(path) as (_, draft):
        if draft is not None:
            draft.touch()


def write_bytes(path: PathLike, content: bytes) -> None:
    """Replaces the file in one step: a reader sees the old content or the new, never a part."""
    with _writing(path) as (target, draft):
        if draft is None:
            target.write_bytes(content)
            return
        with draft.open("xb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        if target.exists():
            shutil.copymode(target, draft)
        draft.replace(target)


@contextmanager
def _writing(path: PathLike) -> Iterator[tuple[Path, Path | None]]:
    """The file to write, and a draft beside it. A device or a pipe has no draft."""
    target, draft = Path(path), None
    try:
        if target.is_dir():
            raise InputError("cannot be written: it is a folder", os.fspath(path))
        if target.exists() and not os.access(target, os.W_OK):
            raise InputError("cannot be written: it is read-only", os.fspath(path))
        if target.is_file() or not target.exists():
            target = target.resolve()
            if not target.parent.is_dir():
                raise InputError("cannot be written: its folder does not exist", os.fspath(path))
            draft = target.with_name(f".lockroute-{secrets.token_hex(6)}.tmp")
        yield target, draft
    except OSError as error:
        raise InputError(f"cannot be written: {error.strerror}", os.fspath(path)) from None
    finally:
        if draft is not None and os.path.lexists(draft):
            draft.unlink()
