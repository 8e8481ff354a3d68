"""Knowing the formats that we do not read, to refuse them as such."""

import re

from ..._io.files import PathLike
from ...errors import InputError

READ = (
    "we read tables (CSV, xlsx, xls, ods) and the benchmark formats "
    "Zitzler–Thiele, vOptLib, mobkp, Kirlik–Sayın, Ishibuchi and MOrepo"
)
ZIP, COMPOUND = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"

_BINARY = {
    "a PDF document": rb"%PDF-",
    "a Parquet or Arrow file": rb"PAR1[\x00-\x1f]|ARROW1\0",
    "a database": rb"SQLite format 3\0|\0\x01\0\0Standard (Jet|ACE)",
    "a compressed file": rb"\x1f\x8b|BZh[1-9]1AY|\xfd7zXZ|7z\xbc\xaf|Rar!\x1a|\x28\xb5\x2f\xfd",
    "a picture": rb"\x89PNG|\xff\xd8\xff|GIF8[79]a",
    "a file of NumPy, MATLAB, HDF5 or pickle": rb"\x93NUMPY|MATLAB 5|\x89HDF|\x80[\x02-\x05]",
}
_TEXTS = {
    "an RTF document": rb"\{\\rtf",
    "HTML or XML": rb"(?i)<(\?xml|!doctype|!--|(html|table|head|body|meta|div)[\s>])",
    "JSON": rb'(\[\s*)?\{\s*"[^"\n]*"\s*:|\[\s*\[',
    "an ARFF file": rb"(?i)(%.*\s+)*+@relation\s",
    "an MPS model": rb"(\*.*\s+)*+NAME\b.*\s+(OBJSENSE\s+\w+\s+)?ROWS\s",
    "an LP model": rb"(?is)(\\[^\n]*\s+)*+(max|min)(imi[sz]e)?\b[^,;]*\n\s*(subject to|s\.?t\.?)\s",
    "a file of AMPL data": rb"(#.*\s+)*+(data;\s*)?(param|set)\b[^,]*?:=",
    "a Pisinger instance": rb"knapPI_\S+\s+n \d",
}


class UnknownFormat(InputError):
    """The file is in none of the benchmark formats. It may be a table."""


def is_workbook(data: bytes) -> bool:
    return data.startswith((ZIP, COMPOUND))


def unsupported(path: PathLike, what: str) -> InputError:
    advice = ". If it holds a table, open it in a spreadsheet and save it as xlsx" * what.startswith(
        ("HTML", "an xlsb")
    )
    return InputError(f"{path}: this is {what}, a format that we do not read; {READ}{advice}")


def refuse_unsupported(data: bytes, path: PathLike) -> None:
    """Raise if the file starts like a well-known format that is none of ours."""
    head = data[:4000]
    text = head.replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xfe\xff \t\r\n")  # ASCII, in any Unicode encoding
    for start, signatures in ((head, _BINARY), (text, _TEXTS)):
        for what, signature in signatures.items():
            if re.match(signature, start):
                raise unsupported(path, what)
