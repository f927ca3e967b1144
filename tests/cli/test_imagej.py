"""TIFF files, as ImageJ itself reads and writes them."""
import shutil
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pytest
import tifffile

from support import BUILD, assert_reads, cosplit, refusal, run

JAR = Path("/usr/share/java/ij.jar")
pytestmark = pytest.mark.skipif(not (JAR.exists() and shutil.which("java")), reason="needs ImageJ")

READ = "solve -chi 0 -mu 1 -output r.h5 -overwrite -input"
EXTENTS = {"t": 2, "u": 6, "z": 4, "c": 3, "y": 5, "x": 7}


class Opened(NamedTuple):
    values: np.ndarray  # along frames, slices, channels, rows and columns
    spacing: tuple
    display: tuple
    composite: bool
    unit: str  # its first letter


def imagej(*names):
    source = Path(__file__).with_name("WithImageJ.java")
    lines = run(
        "java", "-Djava.awt.headless=true", "-XX:TieredStopAtLevel=1", "-cp", JAR, source, *names
    )
    opened = {}
    for name, line in zip(names, lines.splitlines(), strict=True):
        *numbers, composite, unit = line.split()
        values = np.fromfile(f"{name}.values", ">f4").reshape([int(n) for n in numbers[:5]])
        reals = tuple(map(float, numbers[5:]))
        opened[name] = Opened(values, reals[:3], reals[3:], composite == "true", chr(int(unit)))
    return opened


def array_of(axes):
    return np.random.default_rng(0).normal(size=[EXTENTS[axis] for axis in axes]).astype("f4")


def as_hyperstack(values, axes):
    present = "".join(axis for axis in "tuzcyx" if axis in axes)
    extents = {axis: EXTENTS[axis] if axis in axes else 1 for axis in EXTENTS}
    extents["t"] *= extents.pop("u")
    return np.einsum(f"{axes}->{present}", values).reshape(list(extents.values()))


def test_every_order_of_axes_opens_with_its_values_and_its_spacing():
    sizes = {"z": 2.5, "y": 0.3, "x": 1 / 7}
    expected = {}
    for axes in "yx xy yxc cyx zyx xyz tyx zyxc czyx ztyx tzcyx yxzt tyxc tuyxc".split():
        z = array_of(axes)
        np.save("z.npy", z)
        spacing = ",".join(str(sizes[axis]) for axis in "zyx" if axis in axes)
        letters = axes.replace("t", "n").replace("u", "n")
        cosplit(f"{READ} z.npy -axes {letters} -spacing {spacing}")
        for name in [f"{axes}.tif", *([f"{axes}.ome.tif"] if axes in ("yx", "zyxc") else [])]:
            cosplit(f"export r.h5 -data -output {name}")
            expected[name] = axes, z
    for name, found in imagej(*expected).items():
        axes, z = expected[name]
        np.testing.assert_array_equal(found.values, as_hyperstack(z, axes), name)
        assert found.spacing == pytest.approx((2.5 if "z" in axes else 1, 0.3, 1 / 7), 1e-12), name
        assert found.display == pytest.approx((z.min(), z.max())), name
        assert found.composite == ("c" in axes), name
    for name in ("czyx.tif", "ztyx.tif", "tzcyx.tif", "zyx.tif"):
        np.testing.assert_array_equal(tifffile.imread(name), expected[name][1], name)


def test_what_an_input_states_reaches_imagej():
    z = array_of("czyx")
    sizes = {f"PhysicalSize{axis}": size for axis, size in zip("ZYX", (7, 2, 3))}
    units = {f"{name}Unit": "Å" for name in sizes}
    grey = {"photometric": "minisblack"}
    tifffile.imwrite("a.ome.tif", z, metadata={"axes": "CZYX", **sizes, **units}, **grey)
    turned = [(274, "H", 1, 3, True)]
    tifffile.imwrite("b.tif", z[0], metadata={"axes": "ZYX"}, extratags=turned, **grey)
    np.save("c.npy", z[0, 0])
    np.save("d.npy", z[0, 0, 0])
    np.save("e.npy", array_of("yxc"))
    for name in ("a.ome.tif", "b.tif", "c.npy", "d.npy", "e.npy"):
        cosplit(f"{READ} {name}")
        cosplit(f"export r.h5 -data -output {name[0]}_out.tif")
    ome, stack, image, signal, colour = imagej(*(f"{name}_out.tif" for name in "abcde")).values()
    np.testing.assert_array_equal(ome.values, as_hyperstack(z, "czyx"))
    assert ome.spacing == pytest.approx((7, 2, 3)) and ome.unit == "Å"
    np.testing.assert_array_equal(stack.values[0, :, 0], z[0])
    np.testing.assert_array_equal(image.values[0, 0, 0], z[0, 0])
    np.testing.assert_array_equal(signal.values[0, 0, 0, :, 0], z[0, 0, 0])
    np.testing.assert_array_equal(colour.values, as_hyperstack(array_of("yxc"), "yxc"))
    assert_reads({"a_out.tif": np.moveaxis(z, 0, -1), "e_out.tif": array_of("yxc")})
    cosplit(f"{READ} c.npy -spacing 1e-12,1e-12")
    assert "cannot state a spacing of 1e-12" in refusal("export r.h5 -output x.tif")


def test_a_stack_past_the_size_of_tiff_opens_too():
    run(BUILD / "bin/cosplit_write_large_tiffs")
    counting = np.arange(3 * 4 * 50 * 70.0).reshape(3, 4, 50, 70)
    (found,) = imagej("large.tif").values()
    np.testing.assert_array_equal(found.values[0], counting.transpose(1, 0, 2, 3))
    assert found.spacing == (2, 0.5, 0.25)
    with tifffile.TiffFile("large.tif") as file:
        assert len(file.pages) == 1
    with tifffile.TiffFile("large.ome.tif") as file:
        assert file.is_bigtiff and file.series[0].axes == "CZYX"
        np.testing.assert_array_equal(file.asarray(), counting)
    assert_reads(dict.fromkeys(["large.tif", "large.ome.tif"], np.moveaxis(counting, 0, -1)))


def test_what_imagej_saves_is_read():
    imagej()
    counting = 1000 * np.arange(60).reshape(3, 4, 5)
    with tifffile.TiffFile("rgb48.tif") as file:
        assert len(file.pages) == 1 and file.pages[0].samplesperpixel == 3
    assert_reads({"rgb48.tif": np.moveaxis(counting, 0, -1), "signed.tif": counting})
    done = cosplit(f"{READ} signed.tif")
    assert "through a calibration" in done.stdout + done.stderr
