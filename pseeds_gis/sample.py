"""The sample that `pseeds demo` plans."""

import re
import shutil
from pathlib import Path

_PACKAGE = Path(__file__).parent


def sample_folder() -> Path:
    """It is inside the package in a wheel, and beside it in a checkout."""
    packaged, beside = _PACKAGE / "samples" / "barrio", _PACKAGE.parent / "sample_layers" / "barrio"
    return beside if beside.is_dir() and not packaged.is_dir() else packaged


def copy_sample(folder: Path, preset: str) -> None:
    """Its project file names `preset`, so that the copy plans as the demo did."""
    folder.mkdir(exist_ok=True)
    for file in filter(Path.is_file, sample_folder().iterdir()):
        # Content only: an installed package may be read-only, and the copy is for editing.
        shutil.copyfile(file, folder / file.name)
    project = folder / "project.toml"
    project.write_bytes(
        re.sub(rb'(?m)^preset = "[^"]*"', f'preset = "{preset}"'.encode(), project.read_bytes())
    )
