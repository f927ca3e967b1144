"""Files as their users have them: read right, or refused clearly."""
import os
import resource
import struct
import zlib
import subprocess
from pathlib import Path

import h5py
import netCDF4
import numpy as np
import pytest
import scipy.io
import scipy.sparse
import tifffile
from PIL import Image

from support import PROGRAM, assert_reads, cosplit, load, read_all, real_data, refusal, save_petsc

SIGNAL = np.array([0, 100, -50, 100, 7])
IMAGE = (np.arange(18 * 35).reshape(18, 35) * 7 % 251).astype(np.uint8)
COLOUR = np.dstack([IMAGE, IMAGE[::-1], 255 - IMAGE])
READ = "solve -chi 0 -mu 1 -solver fbs -output r.h5 -overwrite"


def read(path, options="", ranks=1, **keywords):
    cosplit(f"{READ} {options} -input", path, ranks=ranks, **keywords)
    return load("r.h5")["input"]


def save_npy(path, data):
    with open(path, "wb") as file:
        np.save(file, data)


def save_hdf5(path, data, **options):
    with h5py.File(path, "w") as file:
        file.create_dataset("group/z", data=data, **options)
        file["sampling_rate"] = 100
        file["note"] = "not numbers"


def save_matlab_73(path, data):
    with h5py.File(path, "w", userblock_size=512) as file:
        file["z"] = np.atleast_2d(data).T.astype(float)
        file["z"].attrs["MATLAB_class"] = np.bytes_("double")
    with open(path, "r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM")


def save_packed_netcdf(path, data):
    with netCDF4.Dataset(path, "w") as file:
        axes = [file.createDimension(f"axis{i}", n).name for i, n in enumerate(data.shape)]
        file.createVariable("axis0", "f8", "axis0")[:] = np.arange(len(data))
        variable = file.createVariable("z", "i2", axes)
        variable.scale_factor, variable.add_offset = 0.5, 10
        variable[:] = data.astype(float)


def save_matrix_market(path, data):
    with open(path, "wb") as file:
        scipy.io.mmwrite(file, data)


def save_matlab(path, data, **options):
    scipy.io.savemat(path, {"z": data, "unit": "volt", "rate": 2.0}, appendmat=False, **options)


ARRAY_SAVERS = {
    **{
        f"npy {kind}": lambda p, d, kind=kind: save_npy(p, d.astype(kind))
        for kind in ("<i2", "<i4", ">i8", "<f2", ">f4", "<f8", "longdouble")
    },
    "npy by columns": lambda p, d: save_npy(p, np.asfortranarray(d, ">i4")),
    "hdf5": lambda p, d: save_hdf5(p, d.astype(">i2")),
    "hdf5 compressed": lambda p, d: save_hdf5(p, d.astype("f2"), compression="gzip"),
    "netcdf packed": save_packed_netcdf,
    "matlab 4": lambda p, d: save_matlab(p, d.astype(float), format="4"),
    "matlab 5": lambda p, d: save_matlab(p, d.astype("i2")),
    "matlab 7": lambda p, d: save_matlab(p, d.astype(float), do_compression=True),
    "matlab 7.3": save_matlab_73,
    "matrix market": lambda p, d: save_matrix_market(p, np.atleast_2d(d).astype(int)),
    "matrix market sparse": lambda p, d: save_matrix_market(p, scipy.sparse.coo_matrix(d * 1.0)),
    "petsc": save_petsc,
    "petsc 64-bit": lambda p, d: save_petsc(p, d, ">i8"),
    "petsc sparse": lambda p, d: save_petsc(p, scipy.sparse.csr_matrix(d)),
    "tiff float": lambda p, d: tifffile.imwrite(p, np.atleast_2d(d).astype("f4")),
    "tiff signed": lambda p, d: tifffile.imwrite(p, np.atleast_2d(d).astype("i2"), byteorder=">"),
}


def with_palette(data):
    colours, indices = np.unique(data.reshape(IMAGE.size, -1), axis=0, return_inverse=True)
    image = Image.fromarray(indices.reshape(IMAGE.shape).astype(np.uint8), "P")
    image.putpalette(np.broadcast_to(colours, (len(colours), 3)).tobytes())
    return image


def with_alpha(data):
    return Image.fromarray(np.dstack([data, IMAGE]))


def kind_of(data):
    return "rgb" if data.ndim == 3 else "minisblack"


IMAGE_SAVERS = {
    "png": lambda p, d: Image.fromarray(d).save(p, "png"),
    "png palette": lambda p, d: with_palette(d).save(p, "png"),
    "png alpha": lambda p, d: with_alpha(d).save(p, "png"),
    "tiff lzw": lambda p, d: Image.fromarray(d).save(p, "tiff", compression="tiff_lzw"),
    "tiff palette": lambda p, d: with_palette(d).save(p, "tiff"),
    "tiff alpha": lambda p, d: with_alpha(d).save(p, "tiff"),
    "tiff tiles": lambda p, d: tifffile.imwrite(
        p, d.astype("u2"), tile=(16, 16), bigtiff=True, photometric=kind_of(d)
    ),
    "npy by columns": ARRAY_SAVERS["npy by columns"],
    "matlab 5": ARRAY_SAVERS["matlab 5"],
    "matlab 7.3": save_matlab_73,
}


def saved_in_every_form(savers, *arrays):
    """By file names that say nothing true about the format."""
    saved = {}
    for form, save in savers.items():
        for index, data in enumerate(arrays):
            name = f"данные {index}, {form}.TXT"
            save(name, data)
            saved[name] = data
    return saved


@pytest.mark.parametrize("ranks", [1, 3])
@pytest.mark.parametrize(
    "savers, arrays",
    [
        (ARRAY_SAVERS, [SIGNAL, IMAGE]),
        (IMAGE_SAVERS, [IMAGE, np.dstack([IMAGE, 255 - IMAGE, IMAGE // 2])]),
    ],
)
def test_the_same_data_in_every_form(savers, arrays, ranks):
    saved = saved_in_every_form(savers, *arrays)
    for (name, data), found in zip(saved.items(), read_all(list(saved), ranks)):
        np.testing.assert_array_equal(found, data, name)
    np.testing.assert_array_equal(read(name, ranks=ranks), data)


def test_rarer_layouts_of_images():
    tifffile.imwrite(
        "planes.tif",
        COLOUR.transpose(2, 0, 1),
        photometric="rgb",
        planarconfig="separate",
        rowsperstrip=5,
    )
    np.testing.assert_array_equal(read("planes.tif", ranks=2), COLOUR)
    for name in ("bits.png", "bits.tif"):
        Image.fromarray(IMAGE > 100).save(name)
        np.testing.assert_array_equal(read(name), IMAGE > 100)
    for data in (IMAGE, COLOUR):
        Image.fromarray(data).save("photo.jpg", progressive=True)
        np.testing.assert_array_equal(read("photo.jpg"), Image.open("photo.jpg"))
    np.savetxt("table.csv", IMAGE, "%d", ";")
    np.testing.assert_array_equal(read("table.csv", "-as_image"), IMAGE)


def test_values_keep_their_units_and_red_stays_red():
    deep = IMAGE.astype(np.uint16) * 257
    deep[3, 4] = 65535
    Image.fromarray(deep).save("deep.png")
    np.testing.assert_array_equal(read("deep.png"), deep)
    cosplit("export r.h5 -output out.png")
    np.testing.assert_array_equal(Image.open("out.png"), deep)

    Image.new("RGB", (7, 5), (255, 0, 0)).save("red.png")
    cosplit("solve -input red.png -chi 20 -mu 1 -output red.h5", ranks=2)
    cosplit("export red.h5 -output red.out.png")
    assert Image.open("red.out.png").getcolors() == [(35, (255, 0, 0))]


@pytest.mark.parametrize(
    "kind, lines, expected",
    [
        ("coordinate real symmetric", "2 2 2\n1 1 4\n2 1 1D0", [[4, 1], [1, 0]]),
        ("coordinate integer skew-symmetric", "2 2 1\n2 1 3", [[0, -3], [3, 0]]),
        ("coordinate pattern general", "% note\n\n2 2 2\n1 2\n2 2", [[0, 1], [0, 1]]),
        ("ARRAY Real Symmetric", "2 2\r\n1\r\n2\r\n3", [[1, 2], [2, 3]]),
    ],
)
def test_the_kinds_of_matrix_market(kind, lines, expected):
    Path("m.mtx").write_text(f"%%MatrixMarket matrix {kind}\n{lines}\n")
    np.testing.assert_array_equal(read("m.mtx"), expected)


def test_several_arrays_are_listed():
    scipy.io.savemat("two.mat", {"a": SIGNAL, "b": -SIGNAL})
    with h5py.File("two.h5", "w") as file:
        file["a"], file["b"] = SIGNAL, -SIGNAL
    for name in ("two.mat", "two.h5"):
        assert f'"/a", "/b"; choose one as {name}:/NAME' in refusal(f"{READ} -input {name}")
        assert '"' in refusal(f"{READ} -input {name}:/c")
        np.testing.assert_array_equal(read(f"{name}:/b"), -SIGNAL)


def test_the_locale_changes_nothing():
    Path("z.csv").write_text("Höhe\n1.5\n2.25\n")
    for name in ("C", "de_DE.UTF-8", "tr_TR.ISO-8859-9"):
        values = read("z.csv", "-column HÖHE", env={**os.environ, "LC_ALL": name})
        np.testing.assert_array_equal(values, [1.5, 2.25])


def test_real_tables():
    brent = read(real_data("as-saved/brent.csv"))
    assert (len(brent), brent.sum()) == (8195, pytest.approx(379295.62, rel=1e-12))
    log = real_data("as-saved/run_log.csv")
    pace = read(log, "-column pace")
    assert (len(pace), pace.sum()) == (376, pytest.approx(4812.8686255, rel=1e-12))
    assert '3 "HeartRate", 4 "Pace", 5 "Distance"' in refusal(f"{READ} -input", log)

    coal = (
        "solve -column employment -chi 1e5 -mu 1e3 -output coal.h5 -input",
        real_data("as-saved/uk_coal.csv"),
    )
    assert "lines 10 and 15" in refusal(*coal)
    done = cosplit(*coal, "-missing", "mask")
    assert '2 missing (column 2 "Employment", 1 line skipped)' in done.stderr
    solution = load("coal.h5")["solution"].ravel()
    assert min(solution[[7, 9]]) - 1 <= solution[8] <= max(solution[[7, 9]]) + 1


TRUNCATED = {
    **{
        name: ARRAY_SAVERS[name]
        for name in (
            "npy <f8",
            "hdf5",
            "matlab 4",
            "matlab 5",
            "matlab 7",
            "matlab 7.3",
            "matrix market",
            "matrix market sparse",
            "petsc",
            "petsc sparse",
            "tiff float",
        )
    },
    "png": IMAGE_SAVERS["png"],
    "jpeg": lambda p, d: Image.fromarray(d).save(p, "jpeg"),
}


def test_a_truncated_file_is_refused():
    names = list(saved_in_every_form(TRUNCATED, IMAGE))
    for name in names:
        os.truncate(name, os.path.getsize(name) * 2 // 3)
    for name, on_3_ranks in zip(names, read_all(names, ranks=3)):
        message = refusal(f"{READ} -input", name)
        assert message.endswith(on_3_ranks.removeprefix("refused") + "\n")
    assert refusal(f"{READ} -input", name, ranks=3) == message


def test_what_is_no_array_is_refused():
    faults = [
        (lambda p: Path(p).touch(), "it is empty"),
        (os.mkdir, "it is a folder"),
        (os.mkfifo, "it is a pipe"),
        (lambda p: Path(p).write_bytes(bytes(range(256))), "neither text nor"),
        (lambda p: Path(p).write_bytes(b"PK\3\4" + bytes(99)), "ZIP archive that is damaged"),
        (lambda p: Path(p).write_text("<html>Not found</html>"), "no column of numbers"),
        (lambda p: save_npy(p, SIGNAL * 1j), "complex"),
        (lambda p: save_hdf5(p, SIGNAL * 1j), "complex"),
        (lambda p: save_matlab(p, SIGNAL * 1j), "complex"),
        (lambda p: save_npy(p, np.array(["a", "b"])), "not numbers"),
        (lambda p: save_npy(p, np.zeros((0, 3))), "is empty"),
    ]
    messages = {f"bad{index}": message for index, (_, message) in enumerate(faults)}
    for name, (make, message) in zip(messages, faults):
        make(name)
        assert message in refusal(f"{READ} -input {name}")
    assert_reads(messages, ranks=3)


@pytest.mark.parametrize(
    "make, message",
    [
        (lambda p: save_npy(p, np.zeros((2, 2, 2, 2))), "2x2x2x2 is not a signal"),
        (lambda p: save_npy(p, [1, np.inf]), "index 1 (from 0) is infinite"),
        (lambda p: save_npy(p, [1e200, 1]), "rescale"),
        (
            lambda p: tifffile.imwrite(p, np.stack([IMAGE] * 5)),
            "-axes zyx for a volume, or -axes nyx",
        ),
    ],
)
def test_what_is_no_data_is_refused(make, message):
    make("bad")
    assert message in refusal(f"{READ} -input bad")
    assert message in refusal(f"{READ} -input bad", ranks=3)


def boasting_npy(path, side):
    with open(path, "wb") as file:
        np.lib.format.write_array_header_1_0(
            file, {"descr": "<f8", "fortran_order": False, "shape": (side, side)}
        )


def boasting_png(path, side):
    def chunk(data):
        return struct.pack(">I", len(data) - 4) + data + struct.pack(">I", zlib.crc32(data))

    Path(path).write_bytes(
        b"\x89PNG\r\n\x1a\n"
        + chunk(b"IDAT" + zlib.compress(bytes(9))).join(
            [chunk(b"IHDR" + struct.pack(">IIBBBBB", side, side, 8, 0, 0, 0, 0)), chunk(b"IEND")]
        )
    )


def boasting_tiff(path, side):
    tifffile.imwrite(path, IMAGE)
    with tifffile.TiffFile(path, mode="r+b") as file:
        for tag in ("ImageWidth", "ImageLength", "RowsPerStrip"):
            file.pages[0].tags[tag].overwrite(side)


def boasting_matlab(path, side):
    save_matlab(path, IMAGE)
    content = Path(path).read_bytes()
    Path(path).write_bytes(
        content.replace(struct.pack("<ii", 18, 35), struct.pack("<ii", side, side))
    )


@pytest.mark.parametrize("side", [10**6, 6000])
@pytest.mark.parametrize(
    "make",
    [
        boasting_npy,
        boasting_png,
        boasting_tiff,
        boasting_matlab,
        lambda p, n: save_hdf5(p, None, shape=(n, n), dtype="f8", chunks=(9, 9)),
        lambda p, n: Path(p).write_text(f"%%MatrixMarket matrix array real general\n{n} {n}\n1\n"),
        lambda p, n: Path(p).write_bytes(np.array([1211216, n, n, -1], ">i4").tobytes()),
    ],
)
def test_a_header_that_claims_too_much_is_refused_with_little_memory_and_time(make, side):
    def limit():
        if "ASAN_OPTIONS" in os.environ:  # it reserves terabytes of address space
            return
        resource.setrlimit(resource.RLIMIT_AS, (2 * 10**9, 2 * 10**9))
        resource.setrlimit(resource.RLIMIT_CPU, (2, 2))

    make("boast", side)
    message = refusal(f"{READ} -input boast", preexec_fn=limit)
    assert "claims" in message or (side == 10**6 and "past the limit" in message)


def test_a_huge_chi_gives_the_mean(signal):
    cosplit("solve -input z.csv -chi 1e9 -mu 1 -split_rtol 1e-6 -output r.h5")
    np.testing.assert_allclose(load("r.h5")["solution"], signal.mean(), atol=1e-4)


@pytest.mark.parametrize(
    "command, name",
    [("solve", "z.npy"), ("solve", "z.h5"), ("solve", "a.npy"), ("sweep", "z.txt")],
)
def test_ranks_that_see_different_files_are_stopped(command, name):
    for folder, length in [("first", 100), ("second", 60)]:
        Path(folder).mkdir()
        z = np.arange(length if name[0] == "z" else 100.0)
        np.save(f"{folder}/z.npy", z)
        np.savetxt(f"{folder}/z.txt", z)
        np.save(f"{folder}/a.npy", np.eye(length, 100))
        with h5py.File(f"{folder}/z.h5", "w") as file:
            file["z"] = z
    data = f"-input {name}" if name[0] == "z" else f"-input z.npy -problem restore -operator {name}"
    words = [PROGRAM, *f"{command} {data} -chi 1 -mu 1 -output".split(), Path("r.h5").resolve()]
    first, second = (["-n", "1", "-wdir", Path(f).resolve(), *words] for f in ("first", "second"))
    done = subprocess.run(["mpirun", "-q", *first, ":", *second], capture_output=True, text=True)
    assert done.returncode == 2 and "the ranks see different" in done.stderr
    assert not list(Path().glob("r.h5*"))
