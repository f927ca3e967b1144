"""Small files that would unpack past the limits."""
import io
import resource
import struct
import zipfile
import zlib
from pathlib import Path

import h5py
import netCDF4
import numpy as np
import pytest
import scipy.io
import tifffile

from support import SANITIZED, refusal

READ = "solve -chi 0 -mu 1 -solver fbs -output r.h5 -overwrite -input"


def zeros_in_deflate(start, size):
    """Without packing them all: after a full flush, blocks can be repeated."""
    packer = zlib.compressobj(9, wbits=-15)
    head = packer.compress(start) + packer.flush(zlib.Z_FULL_FLUSH)
    block = packer.compress(bytes(2**20)) + packer.flush(zlib.Z_FULL_FLUSH)
    return head + block * (size >> 20) + packer.flush()


def npz_bomb(path):
    header = io.BytesIO()
    np.lib.format.write_array_header_1_0(
        header, dict(descr="|u1", fortran_order=False, shape=(2**30,))
    )
    with zipfile.ZipFile(path, "w") as file:
        file.writestr("z.npy", zeros_in_deflate(header.getvalue(), 2**30))
        file.filelist[0].compress_type, file.filelist[0].file_size = 8, 2**30 + header.tell()


def hdf5_bomb(path, shape, chunks):
    with h5py.File(path, "w") as file:
        dataset = file.create_dataset(
            "z", shape, "u1", chunks=chunks, maxshape=(None,), compression="gzip"
        )
        for start in range(0, shape[0], chunks[0]):
            dataset.id.write_direct_chunk((start,), b"\x78\xda" + zeros_in_deflate(b"", chunks[0]))


def netcdf_bomb(path):
    with netCDF4.Dataset(path, "w") as file:
        file.createDimension("x", 40000)
        file.createVariable("z", "f4", ("x", "x"), zlib=True)[0, 0] = 1


def tiff_bomb(path):
    strip = zlib.compress(bytes(2**20))
    tifffile.imwrite(
        path,
        iter([strip] * 2**10),
        shape=(2**15, 2**15),
        dtype="u1",
        compression="zlib",
        tile=(2**10, 2**10),
    )


def png_bomb(path):
    chunks = [
        b"IHDR" + struct.pack(">IIBBBBB", 2**15, 2**15, 8, 0, 0, 0, 0),
        b"IDAT\x78\xda" + zeros_in_deflate(b"", 2**30),
        b"IEND",
    ]
    Path(path).write_bytes(
        b"\x89PNG\r\n\x1a\n"
        + b"".join(
            struct.pack(">I", len(c) - 4) + c + struct.pack(">I", zlib.crc32(c)) for c in chunks
        )
    )


def matlab_bomb(path):
    stream = io.BytesIO()
    scipy.io.savemat(stream, {"z": np.zeros((4, 16), "u1")})
    start = stream.getvalue()[128:-72].replace(
        struct.pack("<ii", 4, 16), struct.pack("<ii", 2**15, 2**15)
    )
    start = (
        struct.pack("<II", 14, len(start) + 2**30) + start[8:] + struct.pack("<II", 2, 2**30)
    )
    packed = b"\x78\xda" + zeros_in_deflate(start, 2**30)
    Path(path).write_bytes(stream.getvalue()[:128] + struct.pack("<II", 15, len(packed)) + packed)


@pytest.mark.skipif(SANITIZED, reason="the sanitizer reserves terabytes of address space")
@pytest.mark.parametrize(
    "make",
    [
        npz_bomb,
        lambda p: hdf5_bomb(p, (2**30,), (2**28,)),
        lambda p: hdf5_bomb(p, (9,), (2**31,)),
        netcdf_bomb,
        tiff_bomb,
        png_bomb,
        matlab_bomb,
    ],
)
def test_what_would_unpack_past_the_limits_is_refused_with_little_memory_and_time(make):
    def limit():
        resource.setrlimit(resource.RLIMIT_AS, (2 * 10**9, 2 * 10**9))
        resource.setrlimit(resource.RLIMIT_CPU, (2, 2))

    make("bomb")
    assert "of memory" in refusal(f"{READ} bomb", preexec_fn=limit)
