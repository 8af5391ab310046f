"""`multiscale example`: list the bundled studies, or copy one out."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

import typer


def command(
    name: Annotated[str | None, typer.Argument(help="The study to copy; leave it out for the list.")] = None,
    folder: Annotated[Path | None, typer.Argument(help="Where to copy it; by default a folder of its name.")] = None,
) -> None:
    """List the bundled studies, or copy one out to edit."""
    from multiscale.study.examples import EXAMPLES, copy_example

    if name is None:
        for known, example in EXAMPLES.items():
            print(f"{known:17}{example.about}")
    else:
        print(f"Copied. Run it with: multiscale run {copy_example(name, folder or name)}")
