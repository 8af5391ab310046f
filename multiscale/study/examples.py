"""The studies that ship with the package."""

from __future__ import annotations

import shutil
from dataclasses import dataclass
from pathlib import Path

from multiscale.errors import InputError


@dataclass(frozen=True)
class Example:
    study: str  # relative to the folder of bundled studies
    about: str


EXAMPLES = {
    "glass34": Example("glass34/study.yaml", "our 34 m glass blade: a crack sweep, and a fatigue test to saturation"),
    "glass34-service": Example("glass34/service.yaml", "that blade for 20 years under synthetic loads"),
    "glass34-batch": Example("glass34/batch.yaml", "those 20 years with scatter in loads and plies (Monte Carlo)"),
    "iea15": Example("iea15/study.yaml", "the IEA 15 MW blade: sweep and fatigue test; needs the windio extra"),
}


def bundled_folder() -> Path:
    package = Path(__file__).resolve().parents[1]
    installed = package / "bundled_studies"
    return installed if installed.is_dir() else package.parent / "blades"


def copy_example(name: str, folder: str | Path) -> Path:
    """Copy a bundled study with all its files into `folder`, and return the study file. No file is replaced."""
    if name not in EXAMPLES:
        raise InputError(f"there is no example {name!r}; choose from {', '.join(EXAMPLES)}")
    study, folder = bundled_folder() / EXAMPLES[name].study, Path(folder)
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder}: is a file, not a folder")
    sources = [path for path in study.parent.rglob("*") if path.is_file() and "__pycache__" not in path.parts]
    copies = {folder / path.relative_to(study.parent): path for path in sources}
    for target, source in copies.items():
        if target.exists() and (target.is_dir() or target.read_bytes() != source.read_bytes()):
            raise InputError(f"{target}: exists already and differs from the example's; choose another folder")
    for target, source in copies.items():
        if not target.exists():
            target.parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(source, target)
    return folder / study.name
