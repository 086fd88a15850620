"""The study file, `lockroute.study/1`: the arguments of `compare` or `tune`, in TOML."""

import codecs
import os
import tomllib
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from lockroute.core.errors import InputError
from lockroute.core.fields import Faults
from lockroute.files.disk import PathLike, blamed_on, read_bytes

FORMAT = "lockroute.study/1"


def is_study(source: object) -> bool:
    return isinstance(source, str | os.PathLike) and Path(source).suffix.lower() == ".toml"


def read_study(path: PathLike, keys: Sequence[str]) -> dict[str, Any]:
    """The file's values, which may have only the given keys."""
    with blamed_on(path):
        try:
            content = read_bytes(path)
            is_utf16 = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
            fields = tomllib.loads(content.decode("utf-16" if is_utf16 else "utf-8-sig"))
        except UnicodeDecodeError:
            raise InputError("is not UTF-8 text: save the file as UTF-8") from None
        except (tomllib.TOMLDecodeError, RecursionError) as error:
            raise InputError(f"is not valid TOML: {error}") from None
        if (label := fields.pop("format", FORMAT)) != FORMAT:
            raise InputError(f"format: this release reads {FORMAT}, and not {label!r}")
        faults = Faults()
        faults.keys(fields, keys, needed=["instances"])
        faults.raise_any()
    return fields
