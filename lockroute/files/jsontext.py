"""JSON as text: parsed strictly, and written with one record on each line."""

import json
from collections import Counter
from typing import Any

from lockroute.core.errors import InputError


def parse(content: bytes) -> Any:
    """Reads UTF-8, UTF-16 or UTF-32, with or without a byte-order mark."""
    try:
        text = content.decode(json.detect_encoding(content))
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        raise InputError(f"line {line} is not UTF-8 text: save the file as UTF-8") from None
    if not text.strip():
        raise InputError("is empty")
    try:
        return json.loads(text, object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        place = f"line {error.lineno}, column {error.colno}"
        raise InputError(f"is not valid JSON at {place}: {_cause(error)}") from None
    except InputError:
        raise
    except (RecursionError, ValueError):
        raise InputError(
            "is not usable JSON: it nests too deeply, or a number is too long"
        ) from None


def _cause(error: json.JSONDecodeError) -> str:
    before, after = error.doc[: error.pos].rstrip(), error.doc[error.pos :].strip()
    if not after or error.msg.startswith("Unterminated"):
        return "it ends too early, so it may be truncated"
    if after.startswith(("//", "/*", "#")):
        return "JSON has no comments"
    if before.endswith(",") and after.startswith(("]", "}")):
        return "remove the trailing comma before it"
    return error.msg.lower()


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    fields = dict(pairs)
    if len(fields) < len(pairs):
        repeated = Counter(key for key, _ in pairs).most_common(1)[0][0]
        owner = f" (id {fields['id']!r})" if "id" in fields else ""
        raise InputError(f"the field {repeated!r} is given twice in one object{owner}")
    return fields


def render(document: dict[str, Any]) -> bytes:
    fields = ",\n".join(f" {_flat(key)}: {_nested(value, 1)}" for key, value in document.items())
    return f"{{\n{fields}\n}}\n".encode(errors="backslashreplace")


def _nested(value: Any, depth: int) -> str:
    """A list of records or rows takes a line for each. All else stays on its line."""
    if _is_table(value):
        lines = ",\n".join(" " * (depth + 1) + _nested(item, depth + 1) for item in value)
        return f"[\n{lines}\n{' ' * depth}]"
    if isinstance(value, dict) and any(map(_is_table, value.values())):
        return "{" + ", ".join(f"{_flat(k)}: {_nested(v, depth)}" for k, v in value.items()) + "}"
    return _flat(value)


def _is_table(value: Any) -> bool:
    return isinstance(value, list) and bool(value) and isinstance(value[0], dict | list)


_flat = json.JSONEncoder(ensure_ascii=False, allow_nan=False).encode
