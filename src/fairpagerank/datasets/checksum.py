"""The checksum by which a dataset's file is known."""

import gzip
import hashlib
import zlib
from pathlib import Path


def checksum(path: Path) -> str | None:
    """SHA-256, or None if unreadable. Of a .gz file's content: two gzips of one text can differ."""
    try:
        with gzip.open(path) if path.suffix == ".gz" else path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except (OSError, EOFError, zlib.error):
        return None
