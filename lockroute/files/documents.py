"""The JSON formats: from a parsed document to an object, and back."""

import pkgutil
import re
from collections.abc import Callable
from importlib import import_module
from typing import Any

from lockroute.core.errors import InputError, suggest
from lockroute.core.plan import Plan
from lockroute.files.codecs.fields import build_instance
from lockroute.files.parameters import Parameters, read_parameters, write_parameters
from lockroute.kinds import kind_of, kind_of_plan, kinds

PLAN_VERSION = PARAMS_VERSION = 1


def from_document(document: Any) -> Any:
    if not isinstance(document, dict):
        raise InputError("should hold a JSON object with a 'format' field")
    fields = dict(document)
    name = _format_name(fields.pop("format", None))
    if name == "params":
        return read_parameters(fields)
    if name == "plan":
        return _plan_codec(fields.get).read_plan(fields)
    return build_instance(pkgutil.resolve_name(kinds()[name].instance), fields)


def to_document(item: object) -> dict[str, Any]:
    if isinstance(item, Plan):
        label = f"plan/{PLAN_VERSION}"
        fields = _plan_codec(lambda name: getattr(item, name, None)).write_plan(item)
    elif isinstance(item, Parameters):
        label, fields = f"params/{PARAMS_VERSION}", write_parameters(item)
    elif (kind := kind_of(item)) is not None:
        label = f"{kind.name}/{kind.version}"
        fields = import_module(kind.codec).write_instance(item)
    else:
        raise InputError(f"cannot write a {type(item).__name__}: expected a plan or an instance")
    # Long lists go last, so that the head of a file says what it is.
    order = sorted(fields, key=lambda key: isinstance(fields[key], list) and key != "sizes")
    return {"format": f"lockroute.{label}"} | {key: fields[key] for key in order}


def _format_name(label: object) -> str:
    versions = {name: kind.version for name, kind in kinds().items()}
    versions |= {"plan": PLAN_VERSION, "params": PARAMS_VERSION}
    labels = [f"lockroute.{name}/{version}" for name, version in versions.items()]
    if label is None:
        raise InputError(f"format: is missing (choose from: {', '.join(labels)})")
    parts = re.fullmatch(r"lockroute\.(.*)/([1-9]\d{0,8})", str(label))
    if parts is None or parts[1] not in versions:
        raise InputError(f"format: unknown format {label!r} {suggest(str(label), labels)}")
    if int(parts[2]) > versions[parts[1]]:
        newest = f"this release reads version {versions[parts[1]]}"
        raise InputError(f"format: {label} is too new ({newest}): upgrade lockroute")
    return parts[1]


def _plan_codec(field: Callable[[str], object]) -> Any:
    return import_module(kind_of_plan(field).codec)
