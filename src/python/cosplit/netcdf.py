"""The netCDF library, which is not safe for threads, behind one lock."""
import os
import threading
from pathlib import Path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import xarray


class ProcessLock:
    """Re-entrant. A pickle or a fork of it is the lock of the process that it arrives in."""

    def __init__(self) -> None:
        self.renew()
        if hasattr(os, "register_at_fork"):
            os.register_at_fork(
                before=self.acquire, after_in_parent=self.release, after_in_child=self.renew
            )

    def renew(self) -> None:
        #: The compiled part takes this one.
        self.inner = threading.RLock()

    def acquire(self, blocking: bool = True) -> bool:
        return self.inner.acquire(blocking)

    def release(self) -> None:
        self.inner.release()

    def __enter__(self) -> None:
        self.acquire()

    def __exit__(self, *error: object) -> None:
        self.release()

    def __reduce__(self) -> str:
        return "LOCK"


LOCK = ProcessLock()


def version_of(source: str) -> tuple[int, int]:
    status = os.stat(source)
    return status.st_size, status.st_mtime_ns


def reopen(source: str, version: tuple[int, int], mode: str) -> Any:
    """A grid may have grown since, and the Dataset's axes would then label other points."""
    import netCDF4

    if version_of(source) != version:
        raise ValueError(f"{source} has changed since it was opened; open it again")
    return netCDF4.Dataset(source, mode)


def open_dataset(path: Path) -> "xarray.Dataset":
    """xarray's own `lock=` covers the reading of values, but not opening and closing."""
    from xarray import backends, open_dataset

    # An absolute path cannot be taken for a URL.
    source = str(path.absolute())
    with LOCK:
        file = backends.CachingFileManager(reopen, source, version_of(source), mode="r", lock=LOCK)
        store = backends.NetCDF4DataStore(  # type: ignore[no-untyped-call]
            file, mode="r", lock=LOCK
        )
        dataset: xarray.Dataset = open_dataset(store, decode_timedelta=False)
    dataset.encoding["source"] = source
    return dataset
