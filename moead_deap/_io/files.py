"""Reading text as people save it, and writing files so that a crash leaves the old one whole."""

import codecs
import contextlib
import itertools
import os
import re
import tempfile
import time
import uuid
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, BinaryIO

from ..errors import InputError

PathLike = str | os.PathLike[str]
MAX_FILE_BYTES = 200_000_000

# UTF-32 comes first because its little-endian mark starts with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_RETRY_SECONDS = (0.02, 0.1, 0.3, 0.6)


class FileInUse(InputError):
    """A file cannot be replaced, as on Windows while another program has it open."""


def read_bytes(path: PathLike) -> bytes:
    try:
        with open(path, "rb") as file:
            # A pipe or a device has no size to ask for, so the read is capped too.
            fits = os.fstat(file.fileno()).st_size <= MAX_FILE_BYTES
            data = file.read(MAX_FILE_BYTES + 1) if fits else b""
    except OSError as error:
        raise InputError(f"{path}: cannot read the file ({error.strerror})") from None
    if not fits or len(data) > MAX_FILE_BYTES:
        raise InputError(f"{path}: the file is larger than the limit of {MAX_FILE_BYTES // 10**6} MB")
    return data


def decode(data: bytes, path: PathLike, encoding: str | None = None) -> tuple[str, tuple[str, ...]]:
    """Return the text with `\\n` line ends, and a note for the user if its encoding had to be guessed."""
    declared = encoding or _declared_encoding(data)
    chosen = declared or _guess_encoding(data)
    try:
        text = data.decode(chosen, errors="strict" if declared else "replace")
    except LookupError:
        raise InputError(f"unknown encoding {encoding!r}") from None
    except UnicodeError as error:
        raise InputError(f"{path}: not readable as {declared} ({error})") from None
    text = text.lstrip("\ufeff").rstrip("\x1a")
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise InputError(f"{path}: not a text file; line {line} holds a zero byte")
    notes = () if declared else (f"the text is not valid UTF-8 and was read as {chosen}, so check the names",)
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n"), notes


def read_text(path: PathLike) -> str:
    return decode(read_bytes(path), path)[0]


def _declared_encoding(data: bytes) -> str | None:
    for mark, name in _MARKS:
        if data.startswith(mark):
            return name
    head = data[:400]
    if head.count(0) > len(head) // 4:  # UTF-16 without a mark: every other byte of Latin text is zero
        return "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    with contextlib.suppress(UnicodeDecodeError):
        data.decode("utf-8")
        return "utf-8"
    return None


def _guess_encoding(data: bytes) -> str:
    """UTF-8 with a few stray bytes; else Windows-1252, unless whole words lie beyond ASCII as in other scripts."""
    import charset_normalizer

    words = b" ".join(word for word in re.split(rb"[\s,;]+", data[:1_000_000]) if not word.isascii())
    as_utf8 = words.decode("utf-8", errors="replace")
    if 3 * as_utf8.count("\ufffd") <= sum(not character.isascii() for character in as_utf8):
        return "utf-8"
    best = charset_normalizer.from_bytes(words).best() if re.search(rb"[\x81-\xff]{4}", words) else None
    return "cp1252" if best is None else best.encoding


@contextlib.contextmanager
def atomic_write(path: PathLike) -> Iterator[BinaryIO]:
    """Open a file that takes the place of `path` only once it is complete and on disk."""
    target = Path(path)
    draft = target.with_name(f".{uuid.uuid4().hex}.tmp")
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        with open(draft, "wb") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        _replace(draft, path)
    except OSError as error:
        raise InputError(f"{path}: cannot write the file ({error.strerror})") from None
    finally:
        with contextlib.suppress(OSError):
            draft.unlink()


def _replace(draft: Path, path: PathLike) -> None:
    """Try for a second: on Windows, a virus scanner or an indexer holds a file for a moment."""
    for seconds in _RETRY_SECONDS:
        with contextlib.suppress(PermissionError):
            return os.replace(draft, Path(path))
        time.sleep(seconds)
    try:
        os.replace(draft, Path(path))
    except PermissionError as error:
        raise FileInUse(f"{path}: cannot write the file ({error.strerror}); is it open in another program?") from None


def write_output(path: Path, content: str | bytes | Callable[[Path], None], notify: Callable[[str], Any]) -> Path:
    """Write a file that people open, and return its path. If it is in use, write `name-2.csv` beside it and say so.

    `content` may be a function that writes to a given path. A file that we read again by its name does not belong here.
    """

    def write(target: Path) -> Path:
        if callable(content):
            content(target)
        elif isinstance(content, str):
            write_text(target, content)
        else:
            write_bytes(target, content)
        return target

    try:
        return write(path)
    except FileInUse:
        others = (path.with_stem(f"{path.stem}-{number}") for number in itertools.count(2))
        other = write(next(other for other in others if not os.path.lexists(other)))
    notify(f"{path} could not be replaced, perhaps because it is open in another program; wrote {other.name} beside it")
    return other


def write_text(path: PathLike, text: str) -> None:
    write_bytes(path, text.encode("utf-8", errors="replace"))


def write_bytes(path: PathLike, data: bytes) -> None:
    with atomic_write(path) as file:
        file.write(data)


def make_folder(path: PathLike) -> Path:
    """Make a folder and prove it writable, so that a wrong one is known before the work and not after."""
    try:
        os.makedirs(path, exist_ok=True)
        tempfile.TemporaryFile(dir=path).close()
    except OSError as error:
        raise InputError(f"{path}: cannot write to this folder ({error.strerror})") from None
    return Path(path)
