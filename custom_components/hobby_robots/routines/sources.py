"""Reads routines from the owner's folder and from uploads. All of it blocks."""

from dataclasses import replace
import os
from pathlib import Path

from homeassistant.components.file_upload import process_uploaded_file
from homeassistant.core import HomeAssistant

from ..const import DOMAIN
from ..robotkit.errors import BadInputError
from ..robotkit.routines.files import MOST_BYTES, read_file
from ..robotkit.routines.routine import LONGEST_NAME, Draft


def read_from_folder(hass: HomeAssistant, file: str) -> Draft:
    """Read a file in our folder, or in one that Home Assistant allows."""
    folder = Path(hass.config.path(DOMAIN)).resolve()
    try:
        path = (folder / file).resolve()
        if not (path.is_relative_to(folder) or hass.config.is_allowed_path(str(path))):
            raise BadInputError("file_outside", value=file, folder=folder)
        # Opening a pipe or a device could wait for ever.
        if not path.is_file():
            raise BadInputError("file_missing", value=file, folder=folder)
        return _read(path, Path(file).stem)
    except OSError, ValueError:
        raise BadInputError("file_unreadable", value=repr(file)) from None


def read_upload(hass: HomeAssistant, file_id: str) -> Draft:
    """Read an uploaded file, which is then deleted."""
    try:
        with process_uploaded_file(hass, file_id) as path:
            return _read(path, path.stem)
    except OSError, ValueError:
        raise BadInputError("upload_gone") from None


def _read(path: Path, stem: str) -> Draft:
    # The path has been resolved, so a link here was put in since it was checked.
    with os.fdopen(os.open(path, os.O_RDONLY | os.O_NOFOLLOW), "rb") as stream:
        draft = read_file(stream.read(MOST_BYTES + 1))
    return replace(draft, name=draft.name or stem[:LONGEST_NAME])
