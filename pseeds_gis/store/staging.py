"""Replacing a set of files all together or not at all.

New files are written into a hidden folder beside their place. The earlier files then move into it, and the
new ones move out. A journal of the moves lets them be undone, by the next run if this one is killed.
"""

import json
import os
import shutil
import time
import uuid
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path

from pseeds_gis.schema.messages import writing as say
from pseeds_gis.schema.wording import system_reason
from pseeds_gis.store.locks import writing

_PREFIX = ".pseeds-writing-"
_JOURNAL = "moves.json"
#: How much longer a file's path is while it is written, with SQLite's journal beside it.
ADDED_LENGTH = len(f"{_PREFIX}12345678/new/-journal")
#: Windows' numbers for "access denied" and "in use", and the pauses before a move is tried again.
_HELD = (5, 32)
_PAUSES_S = (0.05, 0.2, 0.5, 1.0, 2.0)
#: A hidden folder younger than this may belong to a run that is still writing.
_ABANDONED_AFTER_S = 24 * 3600


@dataclass(frozen=True)
class Shelving:
    """Files that belong with the earlier ones, and move into the subfolder `shelf` as those are replaced."""

    shelf: str = ""
    #: A file or subfolder, to its files. They take the place of what the shelf has under that name.
    groups: Mapping[str, Sequence[Path]] = field(default_factory=dict)
    stuck: list[str] = field(default_factory=list)  #: gains the groups that could not be moved, and stay


@contextmanager
def staged(folder: Path, names: Sequence[str], shelving: Shelving | None = None) -> Iterator[Path]:
    """Yield an empty folder to write in. On success, its files replace those of `folder` listed in `names`.

    A listed file that was not written is removed. The last name is the first to go and the last to arrive, so
    where it is present, the others belong with it.
    """
    aside = folder / f"{_PREFIX}{uuid.uuid4().hex[:8]}"
    with writing(folder):
        try:
            (aside / "new").mkdir(parents=True)
            (aside / "old").mkdir()
            yield aside / "new"
            _swap(aside, names, shelving or Shelving())
        except BaseException as error:
            _undo(aside)
            shutil.rmtree(aside, ignore_errors=True)
            if isinstance(error, OSError):
                raise say.WRITE_FAILED(reason=system_reason(error)).refusal(file=str(folder)) from error
            raise
        shutil.rmtree(aside, ignore_errors=True)


def recover(folder: Path) -> None:
    """Put back the files that a killed run had moved aside, and clear away what it left."""
    for aside in folder.glob(f"{_PREFIX}*"):
        with suppress(FileNotFoundError):
            if (aside / _JOURNAL).exists() or time.time() - aside.stat().st_mtime > _ABANDONED_AFTER_S:
                with writing(folder):  # a run that is alive finishes its moves first
                    _undo(aside)
                    shutil.rmtree(aside, ignore_errors=True)


def _swap(aside: Path, names: Sequence[str], shelving: Shelving) -> None:
    folder = aside.parent
    leaving = [name for name in reversed(names) if os.path.lexists(folder / name)]
    arriving = [name for name in names if (aside / "new" / name).exists()]
    shelved = {name: _to_shelf(aside, shelving, name) for name in shelving.groups}
    moves = {
        "leaving": leaving,
        "arriving": arriving,
        "shelved": [m for own in shelved.values() for m in own],
    }
    draft = aside / "draft.json"
    draft.write_text(json.dumps(moves), encoding="utf-8")
    for path in (draft, *(aside / "new" / name for name in arriving)):
        _flush(path)
    _move(draft, aside / _JOURNAL)
    for name in leaving:
        _move(folder / name, aside / "old" / name)
    for name, own in shelved.items():
        try:
            for source, target in own:
                _carry(folder, source, target)
        except OSError:  # an export that is open in another program must not cost the new plan
            _unshelve(folder, own)
            shelving.stuck.append(name)
    for name in arriving:
        _move(aside / "new" / name, folder / name)
    (aside / _JOURNAL).unlink()


def _to_shelf(aside: Path, shelving: Shelving, name: str) -> list[tuple[str, str]]:
    """The moves of one group, as paths from the folder."""
    paths = [file.relative_to(aside.parent).as_posix() for file in shelving.groups[name]]
    earlier = f"{shelving.shelf}/{name}"
    cleared = [(earlier, f"{aside.name}/shelved/{name}")] * os.path.lexists(aside.parent / earlier)
    return cleared + [(path, f"{shelving.shelf}/{path}") for path in paths]


def _carry(folder: Path, source: str, target: str) -> None:
    (folder / target).parent.mkdir(parents=True, exist_ok=True)
    _move(folder / source, folder / target)
    _remove_empty_parents(folder, source)


def _remove_empty_parents(folder: Path, path: str) -> None:
    with suppress(OSError):  # there is more in it
        for parent in Path(path).parents[:-1]:
            (folder / parent).rmdir()


def _unshelve(folder: Path, moves: Sequence[Sequence[str]]) -> None:
    for source, target in reversed(moves):
        # A folder may come from someone else, and its journal must move nothing outside it.
        if all(
            (folder / path).parent.resolve().is_relative_to(folder.resolve()) for path in (source, target)
        ):
            if os.path.lexists(folder / target) and not os.path.lexists(folder / source):
                _carry(folder, target, source)
            _remove_empty_parents(folder, target)


def _move(path: Path, target: Path) -> None:
    """On Windows a virus scanner or a synchronised drive may hold a new file for a moment."""
    for pause_s in _PAUSES_S:
        try:
            path.replace(target)
            return
        except PermissionError as error:
            if getattr(error, "winerror", None) not in _HELD:
                raise
        time.sleep(pause_s)
    path.replace(target)


def _flush(path: Path) -> None:
    """Force the file onto the disk: a network drive may not say that it is full until then."""
    for part in path.iterdir() if path.is_dir() else [path]:  # a geodatabase is a folder of files
        with part.open("rb+") as file:
            os.fsync(file.fileno())


def _undo(aside: Path) -> None:
    """Reverse the moves that were made. It can itself be cut short and run again."""
    folder, journal = aside.parent, aside / _JOURNAL
    if not os.path.lexists(journal):
        return
    try:
        moves = json.loads(journal.read_text(encoding="utf-8"))
        for name in (Path(entry).name for entry in reversed(moves["arriving"])):
            if not (aside / "new" / name).exists() and (folder / name).exists():
                _move(folder / name, aside / "new" / name)
        _unshelve(folder, moves.get("shelved", ()))
        for name in (Path(entry).name for entry in reversed(moves["leaving"])):
            if os.path.lexists(aside / "old" / name):
                _move(aside / "old" / name, folder / name)
        journal.unlink()
    except OSError as error:
        raise say.NOT_RESTORED(reason=system_reason(error), path=aside / "old").refusal(
            file=str(folder)
        ) from error
