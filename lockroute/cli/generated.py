"""Where a generated instance goes."""

from pathlib import Path

import click


def put_out(instance: object, out: Path | None, contents: str) -> None:
    """Writes it to `out` and says so, or else prints it."""
    from lockroute.files import documents, jsontext, writing

    if out is None:
        click.echo(jsontext.render(documents.to_document(instance)), nl=False)
    else:
        writing.write(instance, out)
        click.echo(f"Wrote {contents} to {out}.")
