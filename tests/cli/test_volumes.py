"""Volumes: their solutions, their files, and what they take."""
import gzip
import os
import re
import resource
from pathlib import Path

import h5py
import nibabel
import numpy as np
import pytest
import pywt
import scipy.io
import scipy.ndimage
import tifffile
import xarray
from PIL import Image

import newton
from support import cosplit, has_wide_indices, load, refusal, solved

CASES = Path(__file__).with_name("cases")
COUNTS = np.random.default_rng(1).integers(0, 250, (5, 6, 7))
READ = "solve -chi 0 -mu 1 -output r.h5 -overwrite"


def volume(shape, seed=0):
    z, y, x = np.indices(shape) / np.reshape(shape, (3, 1, 1, 1))
    return 3 * (x + y / 2 > 0.6) + 2 * (z > 0.4) + np.random.default_rng(seed).normal(0, 0.5, shape)


def exported(name, options="-data"):
    cosplit(f"export r.h5 {options} -output {name} -overwrite")
    return name


@pytest.mark.parametrize("ranks, fused", [(1, True), (2, False), (3, True), (8, True), (8, False)])
def test_a_volume_is_newtons_minimiser_within_its_bounds(ranks, fused):
    z, spacing = 1e4 + volume((3, 5, 9)), (2.5, 1, 0.8)
    line = f"-axes zyx -spacing 2.5,1,0.8 -chi 1 -mu 0.05 -split_fused {fused}"
    point, _ = solved(line, z, ranks=ranks)
    x = newton.minimiser(z, 1, 0.05, spacing)
    assert point["reason"] == 1 and point["fused"] == fused
    assert np.linalg.norm(point["solution"] - x) <= point["error_bound"] < 1e-6
    assert point["objective"] == pytest.approx(newton.objective(x, z, 1, 0.05, spacing), 1e-10)


def test_a_volume_of_one_slice_is_the_image():
    z = volume((1, 9, 8))
    image, _ = solved("-chi 1 -mu 0 -spacing 1,2", z[0])
    point, _ = solved("-axes zyx -chi 1 -mu 0 -spacing 0.1,1,2", z)
    np.testing.assert_array_equal(point["solution"], image["solution"])
    assert np.load(exported("x.npy", "")).shape == z.shape
    assert solved("-chi 1 -mu 0", z)[0]["solution"].shape == (9, 8)


def test_wavelets_shrink_the_coefficients_of_pywavelets():
    z = volume((8, 12, 16))
    point, _ = solved("-axes zyx -problem restore -wavelet db2 -levels 2 -chi 1 -mu 0", z, ranks=3)
    low, *levels = pywt.wavedecn(z, "db2", "periodization", 2)
    for bands, weight in zip(levels, (0.5, 1)):
        bands.update({name: pywt.threshold(band, weight) for name, band in bands.items()})
    x = pywt.waverecn([low, *levels], "db2", "periodization")
    assert np.linalg.norm(point["solution"] - x) <= point["error_bound"] < 1e-5


@pytest.mark.parametrize("boundary, mode", [("periodic", "wrap"), ("reflect", "reflect")])
def test_a_kernel_has_the_axes_of_the_data_and_convolves_as_in_scipy(boundary, mode):
    truth, kernel = volume((7, 6, 5)), np.random.default_rng(2).uniform(size=(3, 2, 4))
    np.save("truth.npy", truth)
    np.save("kernel.npy", kernel)
    blur = f"-problem restore -operator blur:kernel.npy -normalize -boundary {boundary}"
    cosplit(f"solve {blur} -axes yxz -truth truth.npy -degrade -sigma 0 -chi 1 -mu 0 -output r.h5")
    expected = scipy.ndimage.convolve(truth, kernel / kernel.sum(), mode=mode)
    np.testing.assert_allclose(np.load(exported("z.npy")), expected, atol=1e-13)


def test_a_sweep_of_a_generated_volume_chooses_well_and_is_reported():
    cosplit("generate phantom -shape 12x20x18 -sigma 20 -output z.h5")
    done = cosplit("sweep -input z.h5 -truth z.h5 -spacing 2,1,1 -split_rtol 1e-4 -output r.h5")
    assert re.search(r"takes about [\d.]+ MB of memory a rank, and [\d.]+ MB of disk", done.stderr)
    with xarray.open_dataset("r.h5") as result:
        assert result.solution.dims[3:] == result.input.dims == ("slice", "row", "column")
        assert result.psnr.isel(result.sure.argmin(...)) > result.psnr.max() - 0.3
    cosplit("report r.h5 -figures figures")
    assert Path("figures/solution.png").exists() and "2,1,1" in Path("r.html").read_text()


def test_a_blurred_volume_is_sharpened_without_the_truth():
    y = np.indices((20, 28, 28)) - np.reshape((9, 13, 15), (3, 1, 1, 1))
    scene = 20 + 100.0 * (np.linalg.norm(y, axis=0) < 7) + 60 * (y[2] > 6)
    inner = (slice(3, -3),) * 3
    blurred = scipy.ndimage.gaussian_filter(scene, (0.7, 1.2, 1.0))[inner]
    np.save("z.npy", blurred + np.random.default_rng(0).normal(0, 1, blurred.shape))
    blur = "-input z.npy -axes zyx -problem restore -prior tv -operator blur:gaussian:0.7,1.2,1"
    cosplit(
        f"sweep {blur} -boundary unknown -mu 0 -chi 0.01,0.1,1,10 -split_ftol 1e-2 -output r.h5"
    )
    error = np.linalg.norm(np.load(exported("x.npy", "-best")) - scene[inner])
    assert error < np.linalg.norm(blurred - scene[inner]) / 2
    cosplit("report r.h5 -figures figures")
    assert Path("figures/residual.png").exists()
    assert "opposite edges" in cosplit(f"solve {blur} -chi 1 -mu 0 -output p.h5").stdout
    assert "two widths" in refusal(f"solve {blur[:-2]} -chi 1 -mu 0 -output q.h5")


def save_series(_, data):
    for index, plane in enumerate(data):
        Image.fromarray(plane.astype("u1")).save(f"s_{index + 8}.png")


def save_hdf5(path, data):
    with h5py.File(path, "w") as file:
        file.create_dataset("v", data=data, chunks=(2, 3, 4), compression="gzip")


def save_pages(path, data, **options):
    tifffile.imwrite(path, data.astype("f4"), photometric="minisblack", **options)


ZYX = {"metadata": {"axes": "ZYX"}}
FILES = {
    "c.npy -axes zyx": np.save,
    "f.npy -axes xzy": lambda p, d: np.save(p, np.asfortranarray(d.transpose(2, 0, 1))),
    "v.h5 -axes yzx": lambda p, d: save_hdf5(p, d.transpose(1, 0, 2)),
    "v.mat -axes yxz": lambda p, d: scipy.io.savemat(p, {"v": d.transpose(1, 2, 0)}),
    "plain.tif -axes zyx": lambda p, d: save_pages(p, d, metadata=None, compression="zlib"),
    "big.tif": lambda p, d: save_pages(p, d, bigtiff=True, tile=(16, 16), **ZYX),
    "one_page.tif": lambda p, d: save_pages(p, d, imagej=True, truncate=True, byteorder=">", **ZYX),
    "v.ome.tif": lambda p, d: save_pages(p, d, **ZYX),
    "v.nii.gz": lambda p, d: nibabel.save(nibabel.Nifti2Image(d.T.astype(">i2"), None), p),
    "s_*.png -axes zyx": save_series,
    "s_%d.png -axes zyx": save_series,
}


@pytest.mark.parametrize("ranks, given", [(1 + 2 * (i % 2), one) for i, one in enumerate(FILES)])
def test_every_format_gives_the_same_volume(ranks, given):
    FILES[given](given.split()[0], COUNTS)
    cosplit(f"{READ} -input {given}", ranks=ranks)
    np.testing.assert_array_equal(load("r.h5")["input"], COUNTS)


def test_the_stack_behind_a_single_directory_is_whole():
    cosplit(READ, "-input", CASES / "imagej_one_ifd.tif")
    expected = tifffile.imread(CASES / "imagej_one_ifd.tif")
    assert expected.shape == (5, 3, 4)
    np.testing.assert_array_equal(load("r.h5")["input"], expected)


def test_an_imagej_stack_comes_back_as_it_was():
    data = np.stack([np.stack([COUNTS, COUNTS + 1], 1)] * 3).astype("u2")
    stated = {"axes": "TZCYX", "spacing": 2.5, "unit": "um"}
    tifffile.imwrite("z.tif", data, imagej=True, resolution=(4, 2), metadata=stated)
    assert 'spacing is 2.5,0.5,0.25 in "um"' in cosplit(f"{READ} -input z.tif").stderr
    assert load("r.h5")["input"].shape == (3, 5, 6, 7, 2)
    with tifffile.TiffFile(exported("x.tif", "")) as file:
        np.testing.assert_array_equal(file.asarray(), data)
        assert file.series[0].axes == "TZCYX"
        assert (file.imagej_metadata["spacing"], file.imagej_metadata["unit"]) == (2.5, "um")
        assert [file.pages[0].tags[f"{axis}Resolution"].value for axis in "XY"] == [(4, 1), (2, 1)]
    image = nibabel.load(exported("x.nii", "-item 1"))
    assert image.header.get_zooms()[:3] == (0.25, 0.5, 2.5)
    np.testing.assert_array_equal(image.get_fdata()[..., 0], COUNTS.T)


def test_an_ome_stack_comes_back_as_it_was():
    data = np.stack([COUNTS, 2 * COUNTS])
    sizes = {"PhysicalSizeX": 0.1, "PhysicalSizeY": 0.2, "PhysicalSizeZ": 700}
    save_pages("z.ome.tif", data, metadata={"axes": "CZYX", **sizes, "PhysicalSizeZUnit": "nm"})
    cosplit(f"{READ} -input z.ome.tif")
    with tifffile.TiffFile(exported("x.tif")) as file:
        np.testing.assert_array_equal(file.asarray(), data)
        assert file.series[0].axes == "CZYX"
        pixels = tifffile.xml2dict(file.ome_metadata)["OME"]["Image"]["Pixels"]
    assert [pixels[name] for name in sizes] == pytest.approx([0.1, 0.2, 0.7])


def test_a_nifti_volume_comes_back_as_it_was_and_is_solved_with_its_spacing():
    z, (sine, cosine) = volume((6, 5, 4)), (np.sin(0.3), np.cos(0.3))
    turn = np.array([[-cosine, sine, 0, 9], [sine, cosine, 0, -4], [0, 0, 1, 7], [0, 0, 0, 1]])
    given = nibabel.Nifti1Image(z, turn @ np.diag([0.5, 0.75, 2, 1]), dtype="i2")
    given.set_qform(given.affine, "scanner")
    given.header.set_xyzt_units("mm")
    nibabel.save(given, "z.nii")
    given = nibabel.load("z.nii")
    cosplit("solve -input z.nii -chi 1 -mu 0.05 -output r.h5", ranks=2)
    back = nibabel.load(exported("x.nii.gz", ""))
    for name in ("get_qform", "get_sform", "get_zooms", "get_xyzt_units"):
        np.testing.assert_array_equal(getattr(back.header, name)(), getattr(given.header, name)())
    x = newton.minimiser(given.get_fdata(), 1, 0.05, (0.5, 0.75, 2))
    np.testing.assert_allclose(back.get_fdata(), x, atol=1e-6)
    np.testing.assert_array_equal(np.load(exported("x.npy", "")), back.get_fdata())
    assert "spacing is 2,0.75,0.5" in cosplit(f"{READ} -input {exported('x.h5', '')}").stderr
    np.testing.assert_array_equal(load("r.h5")["input"], back.get_fdata().T)


def test_axes_that_are_renamed_keep_their_spacing_and_orientation():
    stated = {"spacing": 1500, "unit": "nm", "yunit": "um"}
    tifffile.imwrite(
        "z.tif", COUNTS.astype("u2"), imagej=True, resolution=(1 / 200, 1 / 0.3), metadata=stated
    )
    assert "calls its 5 planes channels" in cosplit(f"{READ} -input z.tif").stdout
    assert "spacing is 1500,300,200" in cosplit(f"{READ} -input z.tif -axes zyx").stderr
    header = nibabel.load(exported("x.nii")).header
    assert (
        header.get_zooms() == pytest.approx((0.2, 0.3, 1.5))
        and header.get_xyzt_units()[0] == "micron"
    )

    affine = np.array([[0, -1.25, 0, 10], [0.75, 0, 0, -4], [0, 0, -3, 7], [0, 0, 0, 1]])
    nibabel.save(nibabel.Nifti1Image(COUNTS.astype("f4"), affine), "z.nii")
    for axes in ("zyx", "xyn"):
        cosplit(f"{READ} -input z.nii -axes {axes}")
        back = nibabel.load(exported("x.nii"))
        np.testing.assert_array_equal(back.affine, affine)
        np.testing.assert_array_equal(back.get_fdata(), COUNTS)


@pytest.mark.parametrize("shape, spacing", [((5, 6, 7), "1,4,2"), ((5, 6, 1), "3,1")])
def test_a_nifti_export_lies_over_its_input_whatever_spacing_it_was_solved_with(shape, spacing):
    affine = np.array([[0, -1.25, 0, 10], [0.75, 0, 0, -4], [0, 0, 3, 7], [0, 0, 0, 1]])
    given = nibabel.Nifti1Image(volume(shape), affine)
    given.set_qform(affine, "scanner")
    nibabel.save(given, "z.nii")
    assert f"spacing is {spacing}" in cosplit(f"{READ} -input z.nii -spacing {spacing}").stderr
    back = nibabel.load(exported("x.nii", ""))
    np.testing.assert_array_equal(back.get_sform(), affine)
    np.testing.assert_allclose(back.get_qform(), affine, atol=1e-6)
    np.testing.assert_allclose(back.get_fdata(), given.get_fdata(), atol=1e-12)


def test_a_spacing_that_is_incomplete_is_named_and_not_made_up():
    save_pages(
        "z.ome.tif", COUNTS, metadata={"axes": "ZYX", "PhysicalSizeX": 0.1, "PhysicalSizeY": 0.1}
    )
    assert "give -spacing" in cosplit(f"{READ} -input z.ome.tif").stdout
    assert nibabel.load(exported("x.nii")).header.get_zooms() == (1, 1, 1)


def test_the_pages_of_a_kernel_are_slices_whatever_the_order_of_the_data():
    nibabel.save(nibabel.Nifti1Image(COUNTS.astype("f4"), None), "z.nii")
    save_pages("psf.tif", np.ones((5, 2, 2)) / 20, metadata=None)
    cosplit(
        f"{READ} -input z.nii -problem restore -operator blur:psf.tif -split_max_it 0", status=3
    )
    assert load("r.h5")["kernel"].shape == (5, 2, 2)


def test_a_page_that_was_taken_out_of_a_stack_is_an_image():
    files = "".join(f'<TiffData FirstZ="{z}" IFD="0"><UUID>{z}</UUID></TiffData>' for z in range(5))
    ome = (
        f'<OME><Pixels DimensionOrder="XYZCT" SizeZ="5" SizeC="1" SizeT="1">{files}</Pixels></OME>'
    )
    for z, plane in enumerate(COUNTS):
        save_pages(f"s_{z}.tif", plane, description=ome, metadata=None)
    cosplit(f"{READ} -input s_*.tif -axes zyx")
    np.testing.assert_array_equal(load("r.h5")["input"], COUNTS)
    save_pages("z.tif", COUNTS[0], description="ImageJ=1.53t\nimages=40\n", metadata=None)
    assert "add -axes yx" in refusal(f"{READ} -input z.tif")
    cosplit(f"{READ} -input z.tif -axes yx")


def test_unclear_or_broken_volumes_are_refused_by_cause():
    np.save("z.npy", COUNTS)
    save_series(None, COUNTS)
    Path("s_10.png").unlink()
    save_pages("thin.tif", COUNTS[..., :3], metadata=None)
    for name, options in {
        "pages": {"metadata": None},
        "run": {"imagej": True, "truncate": True},
    }.items():
        save_pages("whole.tif", np.tile(COUNTS, 9), **options)
        Path(f"{name}.tif").write_bytes(Path("whole.tif").read_bytes()[:-300])
    nibabel.save(nibabel.Nifti1Image(COUNTS.astype("f8"), None), "z.nii")
    Path("cut.nii.gz").write_bytes(gzip.compress(Path("z.nii").read_bytes())[:-6])
    for given, cause in {
        "z.npy": "-axes zyx for a volume, or -axes nyx",
        "thin.tif": "-axes zyx for a volume",
        "z.npy -axes yx": "is 5x6x7, but -axes yx names 2 axes",
        "z.npy -axes zzx": "each at most once",
        "z.npy -axes zyx -spacing 1,2": "the data needs 3, for z, y, x",
        "s_*.png -axes zyx": "lacks number 10",
        "pages.tif -axes zyx": "cut short",
        "run.tif": "cut short",
        "cut.nii.gz": "cut short",
    }.items():
        assert cause in refusal(f"{READ} -input {given}")
    cosplit(f"{READ} -input z.nii")
    assert "a volume does not fit a CSV" in refusal("export r.h5 -data")
    assert "is a result file" in refusal("export r.h5 -output r.h5 -overwrite")


def test_what_cannot_fit_is_refused_with_a_rank_count():
    if "ASAN_OPTIONS" in os.environ:
        pytest.skip("the sanitizer reserves terabytes of address space")

    def limit():
        resource.setrlimit(resource.RLIMIT_DATA, (10**9, 10**9))

    np.lib.format.open_memmap("z.npy", "w+", "u1", (200, 1000, 1000))
    job = "-input z.npy -axes zyx -chi 1 -mu 0 -output r.h5"
    message = cosplit(f"sweep {job}", status=2, preexec_fn=limit).stderr
    ranks = int(re.search(r"would fit on (\d+) ranks.*-ranks_per_job \1", message)[1])
    line = f"submit {job} -ranks_per_job {ranks} -tasks 2 -dry_run"
    planned = cosplit(line, preexec_fn=limit)
    assert "--array=0-1" in planned.stdout
    assert 500 < float(re.search(r"about ([\d.]+) MB of memory a rank", planned.stderr)[1]) <= 1000
    np.lib.format.open_memmap("z.npy", "w+", "u1", (1000, 1000, 1000))
    if has_wide_indices():
        assert "--array=0-1" in cosplit(line, preexec_fn=limit).stdout
    else:
        assert "--with-64-bit-indices" in cosplit(line, status=2).stderr


def test_a_result_that_the_disk_cannot_hold_is_refused():
    np.save("z.npy", np.arange(4e6) % 7)
    message = cosplit("sweep -input z.npy -chi 1:2:lin:1000 -mu 1:2:lin:100 -output r.h5", status=2)
    assert "needs 6.4 TB of disk" in message.stderr and not list(Path().glob("r.h5*"))
