"""Machine code on disk: a file per build, under a name that changes with all that the code depends on."""

import atexit
import contextlib
import functools
import hashlib
import os
import shutil
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import llvmlite.binding
import numba
import numpy as np

_PACKAGE = Path(__file__).parent.parent
# An edit to a file whose path starts with one of these recompiles nothing.
_WITHOUT_COMPILED_CODE = (
    "_io/",
    "_workers/",
    "history/",
    "analysis/",
    "cli/",
    "experiments/",
    "surrogate/",
    "_optimize.py",
    "variables/rows.py",
    "knapsack/formats",
    "portfolio/",
    "results/",
)
_DIGEST_BYTES = 32
_FOLDER = "moead-deap"  # no module's name, or it could hide the package from a script that runs beside it


def _environment() -> str:
    sources = hashlib.sha256()
    for path in sorted(_PACKAGE.rglob("*.py")):
        if not path.relative_to(_PACKAGE).as_posix().startswith(_WITHOUT_COMPILED_CODE):
            sources.update(path.read_bytes())
    config, llvm = numba.config, llvmlite.binding
    processor = config.CPU_NAME or (llvm.get_host_cpu_name(), llvm.get_host_cpu_features().flatten())
    options = config.CPU_FEATURES, config.BOUNDSCHECK, int(config.OPT), config.ENABLE_AVX, config.DEBUGINFO_DEFAULT
    versions = sys.version, sys.platform, numba.__version__, llvmlite.__version__, np.__version__
    return hashlib.sha256(repr((sources.digest(), processor, options, versions)).encode()).hexdigest()[:16]


# Taken on import, since the files may change under a process that lives long, such as a notebook's.
ENVIRONMENT = _environment()


def name_of(label: str, key: Any) -> str:
    return f"{label}_{hashlib.sha256(repr((ENVIRONMENT, key)).encode()).hexdigest()[:20]}"


def _places() -> Iterator[Path]:
    if numba.config.CACHE_DIR:
        yield Path(numba.config.CACHE_DIR, _FOLDER, ENVIRONMENT).absolute()
        return
    yield _PACKAGE / "__pycache__" / ENVIRONMENT
    home = os.environ.get("LOCALAPPDATA") or os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    if os.path.isabs(home):
        yield Path(home, _FOLDER, ENVIRONMENT)


def is_lasting() -> bool:
    """Whether what is written outlives this process."""
    return folder() in list(_places())


@functools.cache
def folder() -> Path | None:
    """Where to write: the first place that allows it, else a folder that goes when this process does."""
    for place in _places():
        with contextlib.suppress(OSError):
            place.mkdir(parents=True, exist_ok=True)
            if os.access(place, os.W_OK):
                return place
    try:
        scratch, owner = Path(tempfile.mkdtemp(prefix="moead_deap-")), os.getpid()
    except OSError:
        return None
    atexit.register(lambda: shutil.rmtree(scratch, ignore_errors=True) if os.getpid() == owner else None)
    return scratch


def read(name: str) -> bytes | None:
    """None if no place has the build whole. A read-only place counts, as in an image that was compiled ahead."""
    for place in dict.fromkeys(filter(None, [*_places(), folder()])):
        with contextlib.suppress(OSError):
            stored = (place / f"{name}.code").read_bytes()
            if stored[:_DIGEST_BYTES] == hashlib.sha256(stored[_DIGEST_BYTES:]).digest():
                return stored[_DIGEST_BYTES:]
    return None


def write(place: Path, name: str, code: bytes) -> None:
    """A full disk only means that the next process compiles again."""
    draft = place / f"{name}.{os.getpid()}.tmp"
    try:
        with contextlib.suppress(OSError):
            draft.write_bytes(hashlib.sha256(code).digest() + code)
            os.replace(draft, place / f"{name}.code")
            (place / f"{name}.lost").unlink()
    finally:
        with contextlib.suppress(OSError):
            draft.unlink()


def _lock(place: Path, name: str) -> Any:
    import filelock

    return filelock.FileLock(place / f"{name}.lock")


@contextlib.contextmanager
def claimed(place: Path | None, name: str, patient: bool) -> Iterator[bool]:
    """Whether it is this process's turn to compile a build. If `patient`, it waits for whoever else is at it."""
    lock = place and _lock(place, name)
    try:
        if lock:
            lock.acquire(timeout=-1 if patient else 0)
    except TimeoutError:
        yield False
        return
    except (OSError, NotImplementedError):  # a file system without locks, on which work may be done twice
        lock = None
    try:
        yield True
    finally:
        if lock:
            lock.release()
            with contextlib.suppress(OSError):
                os.unlink(lock.lock_file)


def tidy_after(place: Path, process: int) -> None:
    """Remove what a compiling process left when it was ended."""
    with contextlib.suppress(OSError):
        for draft in place.glob(f"*.{process}.tmp"):
            draft.unlink()
        for lock in place.glob("*.lock"):
            with claimed(place, lock.stem, patient=False):
                pass


def note_loss(place: Path, name: str, seconds: float) -> None:
    """Add up the time that processes ran a build in Python, and then ended before it was ready. A byte is 0.1 s."""
    with contextlib.suppress(OSError), open(place / f"{name}.lost", "ab") as file:
        file.write(b"." * round(10 * seconds))


def seconds_lost(name: str) -> float:
    try:
        return (place / f"{name}.lost").stat().st_size / 10 if (place := folder()) else 0.0
    except OSError:
        return 0.0
