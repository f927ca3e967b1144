"""What instruments and archives mean by their arrays and tables."""
import io
import os
import shutil
import zipfile
from pathlib import Path

import h5py
import netCDF4
import nibabel
import numpy as np
import pytest
import scipy.io
import scipy.sparse
import tifffile
from PIL import Image

from support import assert_reads, cosplit, load, noisy_steps, read_all, refusal

CASES = Path(__file__).with_name("cases")
READ = "solve -chi 0 -mu 1 -solver fbs -output r.h5 -overwrite -input"
IMAGE = (np.arange(18 * 35).reshape(18, 35) * 7 % 251).astype(np.uint8)
NAN = np.nan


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


def test_formats_that_build_on_others_are_not_taken_for_them():
    samples = Path(nibabel.__file__).parent / "tests/data"
    if not samples.is_dir():
        pytest.skip("this nibabel comes without its samples")
    minc = ["tiny", "small", "minc1_4d", "minc1_1_scale", "minc2_4d", "minc2_1_scale"]
    assert_reads(
        {
            **{samples / f"{name}.mnc": "it is MINC" for name in minc},
            f"{samples}/tiny.mnc:/image": "convert it with mnc2nii",
            f"{samples}/small.mnc:/minc-2.0/image/0/image": "convert it with mnc2nii",
            samples / "row_major.dconn.nii": "it is CIFTI",
        }
    )
