"""A folder as one zip file, and back. A zip may come from anyone, so nothing in it is trusted."""

import re
import shutil
import zipfile
import zlib
from pathlib import Path

from srgp_pymc.data import limits
from srgp_pymc.errors import SrgpError
from srgp_pymc.notes import Note

_DEEPEST, _LONGEST = 6, 200
_FORBIDDEN = re.compile(r'[\x00-\x1f<>:"|?*]|[. ]$|^(con|prn|aux|nul|com\d|lpt\d)(\.|$)', re.I)


def inside(folder: Path, name: str) -> Path:
    """The place in `folder` of a file's relative name, if it is a plain one on every system."""
    parts = re.split(r"[/\\]", name)
    plain = (
        0 < len(part.encode(errors="replace")) <= _LONGEST and not _FORBIDDEN.search(part)
        for part in parts
    )
    if len(parts) > _DEEPEST or not all(plain):
        fact = f"{name!r:.80} is not a plain name for a file. Rename it, and give it again."
        raise SrgpError(Note("bad_file_name", fact))
    return folder.joinpath(*parts)


def unpack(archive: Path, folder: Path) -> None:
    """Write a zip's files into `folder`, within the readers' limits on size and number."""
    try:
        with zipfile.ZipFile(archive) as packed:
            members = [member for member in packed.infolist() if not member.is_dir()]
            limits.check_files(archive.name, len(members))
            # zipfile reads no more of a member than its stated size.
            limits.check_size(archive.name, sum(m.file_size for m in members), unpacked=True)
            for target, member in [(inside(folder, m.filename), m) for m in members]:
                if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                    raise zipfile.BadZipFile("its compression is not the usual one")
                target.parent.mkdir(parents=True, exist_ok=True)
                with packed.open(member) as source, target.open("wb") as file:
                    shutil.copyfileobj(source, file)
    except (zipfile.BadZipFile, zlib.error, RuntimeError, EOFError, OSError) as error:
        cause = getattr(error, "strerror", None) or error
        fact = f"{archive.name} cannot be unpacked ({cause}). Zip the folder again."
        raise SrgpError(Note("bad_zip", fact)) from None


def pack(archive: Path, folders: dict[str, Path]) -> None:
    """Write the files of each folder, under its name in the zip."""
    with zipfile.ZipFile(archive, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as packed:
        for name, folder in folders.items():
            for file in sorted(filter(Path.is_file, folder.rglob("*"))):
                packed.write(file, Path(name, file.relative_to(folder)))
