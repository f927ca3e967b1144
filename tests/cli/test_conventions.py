"""What instruments and archives mean by their files."""
import io
import os
import resource
import shutil
import struct
import zipfile
import zlib
from pathlib import Path

import h5py
import netCDF4
import numpy as np
import pytest
import scipy.io
import scipy.sparse
import tifffile
from PIL import Image, ImageOps

from support import SANITIZED, cosplit, load, noisy_steps, read_all, refusal

CASES = Path(__file__).with_name("cases")
READ = "solve -chi 0 -mu 1 -solver fbs -output r.h5 -overwrite -input"
IMAGE = (np.arange(18 * 35).reshape(18, 35) * 7 % 251).astype(np.uint8)
NAN = np.nan


def assert_reads(expectations, ranks=1):
    """Each is an array, or a part of the refusal, which calls the file damaged only if it does."""
    for (name, expected), found in zip(expectations.items(), read_all(list(expectations), ranks)):
        if isinstance(expected, str):
            assert isinstance(found, str) and expected in found, (name, found)
            assert "damaged" not in found or "damaged" in expected, found
        else:
            assert not isinstance(found, str), found
            np.testing.assert_allclose(found, expected, rtol=1e-7, err_msg=str(name))


def test_the_files_that_the_first_release_misread():
    assert_reads(
        {
            CASES / "unsigned.nc": [50, 15000, 20000, 30000],
            CASES / "unwritten.nc": [1.5, NAN, 2.5, 3.5],
            CASES / "valid_range.nc": [10, NAN, 12, 13],
            CASES / "text_missing_value.nc": [1, 2, 3, 4],
            CASES / "extra.jpg": np.array(Image.open(CASES / "extra.jpg")).reshape(32, 40),
            CASES
            / "imagej_one_ifd.tif": tifffile.imread(CASES / "imagej_one_ifd.tif").reshape(5, 3, 4),
            CASES / "colon.csv": [1.5, NAN, 1.7],
            f"{CASES}/struct.mat:/rec/trace": np.arange(5),
            CASES / "v4_big_endian.mat": [1, 2, 3],
        },
        ranks=2,
    )
    (unpacked,) = read_all([CASES / "lzf.h5"])
    assert unpacked.shape == (2000,) and unpacked.sum() == pytest.approx(3000)


@pytest.mark.parametrize(
    "name, options, expected",
    [
        ("time1.nc", "", None),
        ("year_header.csv", "-column 3", [6, 8, 4]),
        ("year_header.csv", "-column 2020", [6, 8, 4]),
        ("year_header.csv", "-column 3 -header false", [2020, 6, 8, 4]),
        ("row_series.csv", "-row flow", [5.5, 6.5, 7.5, 8.5]),
    ],
)
def test_those_that_need_options(name, options, expected):
    cosplit(READ, CASES / name, *options.split())
    if expected is None:
        expected = netCDF4.Dataset(CASES / name)["h"][0].reshape(4, 5)
    np.testing.assert_array_equal(load("r.h5")["input"], expected)


def test_the_header_of_a_row_gives_its_positions():
    cosplit(
        "solve -row 1 -x_column name -chi 0 -mu 0 -output r.h5 -input", CASES / "row_series.csv"
    )
    assert cosplit("export r.h5 -data").stdout.split()[1::3] == ["2018,5.5", "2021,8.5"]


def netcdf(path, kind, values, form="NETCDF4", **attributes):
    with netCDF4.Dataset(path, "w", format=form) as file:
        file.createDimension("x", len(values))
        variable = file.createVariable("z", kind, "x")
        variable[:] = values
        variable.setncatts(attributes)
    return path


@pytest.mark.filterwarnings("ignore")
def test_attributes_of_another_type_than_their_variable():
    packing = dict(scale_factor=0.01, add_offset=300.0)
    assert_reads(
        {
            netcdf("a", "f4", [1, -999.9, 2], missing_value=-999.9): [1, NAN, 2],
            netcdf("b", "f4", [1, -999, 2], missing_value="-999"): [1, NAN, 2],
            netcdf("c", "i2", [-30000, -25000, 0], valid_range=[-25.0, 125.0], **packing): [
                0,
                50,
                NAN,
            ],
            netcdf("d", "i1", [1, -2, -1], "NETCDF3_CLASSIC", valid_range=np.int16([0, 254])): [
                1,
                254,
                NAN,
            ],
            netcdf("e", "i2", [1, -2, -1], _Unsigned="true", missing_value=65535): [1, 65534, NAN],
            netcdf("h", "i2", [0, 5000, 10001], valid_range=[0.0, 1e4], scale_factor=10.0): [
                0,
                5e4,
                NAN,
            ],
            netcdf("i", "f8", [1, -999.9], missing_value=np.float32(-999.9)): [1, NAN],
            netcdf("j", "u2", [1, 9], valid_range=np.int16([0, -2])): [1, 9],
            netcdf("f", "u1", [1, 255, 2]): [1, 255, 2],
            netcdf(
                "g", "i2", [1, 2], scale_factor=[1.0, 2.0]
            ): "scale_factor is not a single number",
        }
    )
    assert (
        "255 at index 1 (from 0) is also what the file has for unwritten"
        in cosplit(f"{READ} f").stdout
    )


def test_coordinates_are_not_the_data():
    for form in ("NETCDF4", "NETCDF3_CLASSIC"):
        with netCDF4.Dataset(form, "w", format=form) as file:
            file.createDimension("t", 4), file.createDimension("ends", 2)
            file.createVariable("t", "f8", "t")[:] = np.arange(4)
        assert_reads({form: "only coordinates", f"{form}:/t": np.arange(4)})
        with netCDF4.Dataset(form, "a") as file:
            file["t"].bounds = "t_bnds"
            file.createVariable("t_bnds", "f8", ("t", "ends"))[:] = 1
            file.createVariable("lat", "f8", "t")[:] = 2
            file.createVariable("sst", "f8", "t")[:] = [5, 6, 7, 8]
            file["sst"].coordinates = "lat"
        assert_reads({form: [5, 6, 7, 8], f"{form}:/ss": "did you mean /sst"})


@pytest.mark.parametrize("form", ["NETCDF3_CLASSIC", "NETCDF3_64BIT_OFFSET", "NETCDF3_64BIT_DATA"])
def test_classic_netcdf_that_is_cut_anywhere_is_refused(form):
    with netCDF4.Dataset("whole", "w", format=form) as file:
        file.createDimension("t", None), file.createDimension("x", 3)
        file.createVariable("a", "i2", ("t", "x"))[:] = np.ones((4, 3))
        file.createVariable("b", "f4", "t")[:] = np.arange(4)
    content = Path("whole").read_bytes()
    for size in range(4, len(content)):
        Path(f"cut{size}").write_bytes(content[:size])
    assert all(
        "cut short" in line for line in read_all([f"cut{n}:/b" for n in range(4, len(content))])
    )
    assert_reads({"whole:/b": np.arange(4)})


def test_hdf5_never_makes_up_values():
    def virtual(path, sources, **options):
        layout = h5py.VirtualLayout((4,), "f8")
        for start, (file, name) in zip((0, 2), sources):
            layout[start : start + 2] = h5py.VirtualSource(file, name, shape=(2,))
        with h5py.File(f"d/{path}", "w") as file:
            file.create_virtual_dataset("z", layout, **options)
        return f"d/{path}"

    os.mkdir("d")
    with h5py.File("d/s.h5", "w") as file:
        file["a"], file["short"] = [1.0, 2.0], [1.0]
        file["link"] = h5py.ExternalLink("gone.h5", "z")
        file.create_dataset("raw", data=np.ones(9), external=[("raw", 0, 72)])
        for name, fill in dict(zeros=None, gaps=NAN).items():
            file.create_dataset(name, (4,), "f8", chunks=(2,), fillvalue=fill)[:2] = 5
        zstd = file.create_dataset(
            "zstd", (4,), "f8", chunks=(4,), compression=32015, allow_unknown_filter=True
        )
        zstd.id.write_direct_chunk((0,), b"packed")
    os.truncate("raw", 40)
    here = ("s.h5", "a")
    assert_reads(
        {
            virtual("whole", [here, here]): [1, 2, 1, 2],
            virtual("file", [here, ("gone.h5", "a")]): '"gone.h5", which is absent',
            virtual("dataset", [here, ("s.h5", "b")], fillvalue=NAN): '"s.h5:b", which is absent',
            virtual("short", [here, ("s.h5", "short")]): "has too few",
            virtual("half", [here]): "not all of them were ever written",
            virtual("marked", [here], fillvalue=NAN): [1, 2, NAN, NAN],
            "d/s.h5:/link": "a link to a file or dataset that is absent",
            "d/s.h5:/raw": '"raw", which is cut short',
            "d/s.h5:/zeros": "not all of them were ever written",
            "d/s.h5:/gaps": [5, 5, NAN, NAN],
            "d/s.h5:/zstd": "the filter Zstandard (number 32015)",
        },
        ranks=2,
    )


def retag(path, page=0, **tags):
    with tifffile.TiffFile(path, mode="r+b") as file:
        for name, value in tags.items():
            file.pages[page].tags[name].overwrite(value)
    return path


def test_a_tiff_gives_the_whole_and_never_a_part():
    stack = np.stack([IMAGE + k for k in range(5)])
    for name, below in dict(first={}, above=dict(subifds=1)).items():
        with tifffile.TiffWriter(name) as file:
            file.write(IMAGE[::4, ::4], subfiletype=1, **below)
            file.write(IMAGE)
    with tifffile.TiffWriter("before_stack") as file:
        file.write(IMAGE[::4, ::4], subfiletype=1)
        file.write(stack)
    with tifffile.TiffWriter("unmarked") as file:
        file.write(IMAGE[::4, ::4])
        file.write(IMAGE)
    tifffile.imwrite("bands", np.dstack(stack[:2]), planarconfig="contig", extrasamples=[0])
    tifffile.imwrite("volume", stack, volumetric=True, tile=(2, 16, 16))
    tifffile.imwrite("strips", stack, volumetric=True)
    tifffile.imwrite(
        "metamorph",
        stack,
        truncate=True,
        metadata=None,
        extratags=[(33629, 5, 5, (1, 1) * 5, True)],
    )
    tifffile.imwrite("unlinked", stack)
    with open("unlinked", "r+b") as file:
        file.seek(8)
        file.seek(10 + 12 * struct.unpack("<H", file.read(2))[0])
        file.write(bytes(4))
    frames = [Image.fromarray(plane) for plane in stack]
    frames[0].save("animated.png", save_all=True, append_images=frames[1:])
    assert_reads(
        {
            "first": IMAGE,
            "above": IMAGE,
            "before_stack": stack,
            "unmarked": "choose one as unmarked:/1",
            "unmarked:/1": IMAGE,
            "bands": np.dstack(stack[:2]),
            "volume": stack,
            "strips": "save it with tiles",
            "metamorph": stack,
            "unlinked": "cut short: it describes 5 planes",
            "animated.png": "animated PNG of 5 frames",
        },
        ranks=2,
    )


def test_tiffs_of_cameras_and_maps():
    expectations = {}
    for bits in (10, 12, 14):
        levels = np.random.default_rng(bits).integers(2**bits, size=(6, 7))
        packed = np.packbits(
            (levels[..., None] >> np.arange(bits)[::-1] & 1).reshape(6, -1), axis=1
        )
        for order in "<>":
            tifffile.imwrite(f"{bits}{order}", packed, byteorder=order, metadata=None)
            expectations[retag(f"{bits}{order}", ImageWidth=7, BitsPerSample=bits)] = levels
    for text, fill in {
        "-9999": -9999,
        "-3.40282e+38": np.finfo("f4").min,
        "-999.9": -999.9,
    }.items():
        tifffile.imwrite(
            f"n{text}", np.float32([[1, fill], [3, 4]]), extratags=[(42113, "s", 0, text, True)]
        )
        expectations[f"n{text}"] = [[1, NAN], [3, 4]]
    for kind, text, fill in [
        ("f2", "-9999", -9999),
        ("f8", "-1.79769313486232e+308", np.finfo("f8").min),
    ]:
        stack = np.array([[[1, fill], [3, 4]]] * 2, kind)
        tifffile.imwrite(
            kind, stack, truncate=kind == "f2", extratags=[(42113, "s", 0, text, True)]
        )
        expectations[kind] = [[[1, NAN], [3, 4]]] * 2
    with tifffile.TiffWriter("masked") as file:
        file.write(IMAGE, metadata=None)
        file.write(IMAGE > 9, subfiletype=4, photometric=4, metadata=None)
    expectations["masked"] = np.where(IMAGE > 9, IMAGE, NAN)
    for name in ("jpeg2000", "cmyk"):
        tifffile.imwrite(name, IMAGE)
    expectations[retag("jpeg2000", Compression=34712)] = "compressed with JPEG 2000"
    expectations[retag("cmyk", PhotometricInterpretation=5)] = "its colours are CMYK"
    assert_reads(expectations)


def shown(path):
    return np.array(ImageOps.exif_transpose(Image.open(path)))


@pytest.mark.parametrize("orientation, name", list(zip(range(2, 9), ["z.png", "z.jpg"] * 4)))
def test_an_export_is_turned_as_its_input(orientation, name):
    exif = Image.Exif()
    exif[274] = orientation
    Image.fromarray(IMAGE).save(name, exif=exif)
    assert f"its orientation {orientation} shows it" in cosplit(f"{READ} {name}").stderr
    cosplit("export r.h5 -output x.png")
    np.testing.assert_array_equal(Image.open("x.png"), shown(name))


def test_where_white_is_zero_an_export_looks_the_same():
    tifffile.imwrite("z.tif", IMAGE, photometric="miniswhite", extratags=[(274, "H", 1, 3, True)])
    assert "white is zero, as stored, though its orientation 3" in cosplit(f"{READ} z.tif").stderr
    np.testing.assert_array_equal(load("r.h5")["input"], IMAGE)
    cosplit("export r.h5 -output x.png"), cosplit("export r.h5 -output x.tif")
    np.testing.assert_array_equal(Image.open("x.png"), 255 - IMAGE[::-1, ::-1])
    with tifffile.TiffFile("x.tif") as file:
        assert (file.pages[0].photometric, file.pages[0].tags[274].value) == (0, 3)
        np.testing.assert_array_equal(file.asarray(), IMAGE)


def test_jpegs_that_other_readers_accept():
    Image.fromarray(np.dstack([IMAGE, IMAGE // 2, 255 - IMAGE])).convert("CMYK").save("cmyk.jpg")
    Image.fromarray(IMAGE).save("plain.jpg")
    Image.fromarray(IMAGE).save("scans.jpg", progressive=True)
    plain, scans = Path("plain.jpg").read_bytes(), Path("scans.jpg").read_bytes()
    odd = dict(
        no_end=plain[:-2],
        trailer=plain + b"more",
        version=plain.replace(b"JFIF\0\1", b"JFIF\0\2"),
        gap=plain.replace(b"\xff\xdb", b"ab\xff\xdb"),
        deep=plain.replace(b"\xff\xc0\0\x0b\x08", b"\xff\xc1\0\x0b\x0c"),
        cut=plain[:-40],
        scan_lost=scans[: scans.rindex(b"\xff\xc4")],
    )
    for name, content in odd.items():
        Path(name).write_bytes(content)
    assert_reads(
        {
            **dict.fromkeys(odd, np.array(Image.open("plain.jpg"))),
            "deep": "of 12 bits",
            "cut": "damaged",
            "scan_lost": "damaged",
        }
    )
    np.testing.assert_allclose(
        read_all(["cmyk.jpg"])[0], Image.open("cmyk.jpg").convert("RGB"), atol=1
    )


def test_what_matlab_stores_as_bytes_is_no_signal():
    def element(name, data):
        stream = io.BytesIO()
        scipy.io.savemat(stream, {name: data})
        return stream.getvalue()

    unnamed = element("x", np.uint8(range(40))).replace(b"\1\0\1\0x\0\0\0", b"\1\0\0\0\0\0\0\0")
    Path("handle.mat").write_bytes(unnamed)
    Path("beside.mat").write_bytes(element("z", [4.0, 5.0]) + unnamed[128:])
    with h5py.File("object.mat", "w") as file:
        file["t"] = np.uint32([[3707764736, 2, 1, 1, 1, 1]])
        file["t"].attrs.update(MATLAB_class=np.bytes_("table"), MATLAB_object_decode=3)
    scipy.io.savemat("packed.mat", {"z": IMAGE}, do_compression=True)
    Path("packed.mat").write_bytes(Path("packed.mat").read_bytes()[:-2] + b"no")
    scipy.io.savemat("runs.mat", {"run": np.array([([1, 2],), ([3, 4],)], [("v", "O")])})
    assert_reads(
        {
            "handle.mat": "a function handle or an object",
            "beside.mat": [4, 5],
            "packed.mat": "damaged",
            "object.mat": 'a MATLAB "table"',
            "runs.mat": '"/run/1/v", "/run/2/v"',
            "runs.mat:run.2.v": [3, 4],
        }
    )


def test_a_valid_file_that_cannot_be_read_is_told_what_it_is():
    Image.fromarray(IMAGE).save("z.bmp")
    np.savez("two.npz", a=[1, 2], b=[3, 4])
    np.save("objects.npy", np.array([{}, 1], object))
    scipy.sparse.save_npz("sparse.npz", scipy.sparse.eye(3).tocsr())
    with zipfile.ZipFile("z.xlsx", "w") as file:
        file.writestr("xl/workbook.xml", "<x/>")
    Path("z.hdf").write_bytes(b"\x0e\x03\x13\x01" + bytes(99))
    Path("bmi.csv").write_text("BMI\n21\n22\n")
    Path("flipped.npz").write_bytes(
        Path("two.npz").read_bytes().replace(b"\2" + bytes(7), b"\7" + bytes(7), 1)
    )
    assert_reads(
        {
            "z.bmp": "a BMP image; save it as PNG",
            "bmi.csv": [21, 22],
            "two.npz": '"/a", "/b"; choose one',
            "objects.npy": "pickled",
            "sparse.npz": "scipy.io.mmwrite",
            "z.xlsx": "as .xlsx files are",
            "z.hdf": "h4toh5",
            "flipped.npz:/a": "damaged",
        }
    )


@pytest.mark.parametrize(
    "fill, typed, ranks",
    [
        (-9999, "-9999", 1),
        (9.969209968386869e36, "9.97e36", 3),
        (-999.9, "-999.9", 1),
        (1e15, "1e15", 1),
    ],
)
def test_an_undeclared_fill_value_is_named_and_can_be_declared(fill, typed, ranks):
    z = noisy_steps(90, seed=1).astype("f4")
    z[[70, 80]] = fill
    np.save("z.npy", z)
    warning = cosplit(
        "solve -chi 1 -mu 0 -output r.h5 -input z.npy", ranks=ranks, status=None
    ).stdout
    assert "at index 70 (from 0), and 1 more, looks like a fill value" in warning
    done = cosplit(
        f"solve -chi 1 -mu 0 -output s.h5 -input z.npy -missing mask -missing_value 5,{typed}",
        ranks=ranks,
    )
    assert "Warning" not in done.stdout
    np.testing.assert_array_equal(load("s.h5")["input"], np.where(z == np.float32(fill), NAN, z))


def test_such_a_value_among_others_like_it_is_data():
    np.save("z.npy", np.r_[-9999, np.linspace(-9000, 9000, 50), 9999])
    assert "Warning" not in cosplit(f"{READ} z.npy").stdout


@pytest.mark.parametrize(
    "line, fault",
    [
        ("split:\n\trtol: 1e-6", "line 3 is indented with a tab"),
        ("chi: 1\n\tmu: 1", "line 3 is indented with a tab"),
        ("chi:\u00a01", "line 2 has a no-break space"),
        ("split:\n\u00a0\u00a0rtol: 1e-6", "line 3 has a no-break space"),
        ("chi: 1\u00a0# note", "line 2 has a no-break space"),
        ("chi: [1,\u00a02]", "line 2 has a no-break space"),
    ],
)
def test_the_wrong_space_in_a_job_is_named(line, fault):
    Path("job.yaml").write_text(f"input: a\u00a0b.csv\n{line}\n")
    assert fault in refusal("sweep job.yaml")


@pytest.mark.parametrize(
    "name, before", [("unsigned", "from -12768 to 15000"), ("valid_range", "from -9999 to 13")]
)
def test_a_result_of_a_misread_input_opens_and_is_not_resumed(name, before):
    shutil.copy(CASES / f"{name}.nc", ".")
    shutil.copy(CASES.with_name("stored") / f"format_1_misread/{name}.h5", ".")
    assert len(cosplit(f"export {name}.h5 -solution").stdout.split()) == 5
    message = refusal(f"solve -input {name}.nc -chi 1 -mu 0 -output {name}.h5")
    assert "now reads differently" in message and before in message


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
