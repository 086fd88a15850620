"""`write`."""

from lockroute.core.result import Result
from lockroute.files import jsontext
from lockroute.files.disk import PathLike, write_bytes
from lockroute.files.documents import to_document


def write(item: object, path: PathLike) -> None:
    """Writes a plan, a result's plan or an instance as JSON, replacing the file in one step."""
    document = to_document(item.plan if isinstance(item, Result) else item)
    write_bytes(path, jsontext.render(document))
