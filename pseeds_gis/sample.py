"""The sample that `pseeds demo` plans."""

from pathlib import Path

_PACKAGE = Path(__file__).parent


def sample_folder() -> Path:
    """It is inside the package in a wheel, and beside it in a checkout."""
    packaged, beside = _PACKAGE / "samples" / "barrio", _PACKAGE.parent / "sample_layers" / "barrio"
    return beside if beside.is_dir() and not packaged.is_dir() else packaged
