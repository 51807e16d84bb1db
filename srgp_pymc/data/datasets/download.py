"""Fetch a public data file once, and check it against its hash at every use."""

import os
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import quote

from srgp_pymc.caches import say_uncached, scratch, usable
from srgp_pymc.errors import SrgpError

BASE_URL = "https://raw.githubusercontent.com"


@dataclass(frozen=True)
class Source:
    """A file at a fixed commit of a public repository."""

    repository: str
    commit: str
    path: str
    sha256: str

    @property
    def url(self) -> str:
        return f"{BASE_URL}/{self.repository}/{self.commit}/{quote(self.path)}"


def fetch(source: Source) -> Path:
    """The local copy, in `SRGP_DATA_DIR` or else the user's cache; downloaded if absent."""
    import pooch

    folder = Path(os.environ.get("SRGP_DATA_DIR") or pooch.os_cache("srgp-pymc")).expanduser()
    file = folder / Path(source.path).name
    by_hand = (
        f"Download {source.url} and save it as {file}, or set SRGP_DATA_DIR to a folder "
        "that holds it."
    )
    if not os.path.exists(file) and not usable(folder):
        say_uncached("the downloaded data", "SRGP_DATA_DIR")
        folder, file = scratch(), scratch() / file.name
    try:
        if file.exists():
            if pooch.file_hash(str(file)) != source.sha256:
                raise SrgpError(
                    f"{file} is not the expected file: its SHA-256 differs. "
                    f"Delete it to fetch it afresh. {by_hand}"
                )
            return file
        downloader = pooch.HTTPDownloader(timeout=30)
        pooch.retrieve(source.url, source.sha256, file.name, folder, downloader=downloader)
    except SrgpError:
        raise
    except OSError as error:  # the errors of requests are OSErrors too
        cause = type(error).__name__
        if (response := getattr(error, "response", None)) is not None:
            cause = f"HTTP {response.status_code}"
            response.close()
        raise SrgpError(f"Could not fetch {file.name} ({cause}). {by_hand}") from error
    except ValueError as error:
        raise SrgpError(f"The download of {file.name} has the wrong hash. {by_hand}") from error
    return file
