"""Seeded files from the usual writers, against what each writer's own library reads."""
import os
import warnings

import h5py
import netCDF4
import numpy as np
import pytest
import scipy.io
import tifffile

from support import read_all

FILES = int(os.environ.get("COSPLIT_FILES", 150))
INTEGERS = ["i1", "u1", "i2", "u2", "i4", "u4", "i8", "u8"]
SHAPES = [(37,), (1, 29), (9, 14), (33, 18), (5, 6, 7), (1, 8, 6)]


class Chance:
    def __init__(self, seed):
        self.random = np.random.default_rng(seed)

    def __call__(self, *choices):
        return choices[self.random.integers(len(choices))]

    def array(self, kind, shape):
        kind = np.dtype(kind)
        if kind.kind in "fb":
            return (
                (100 * self.random.standard_normal(shape))
                .clip(0 if kind == bool else -1e4)
                .astype(kind)
            )
        # Not the default fill values, which lie at the ends.
        ends = np.iinfo(kind)
        native = kind.newbyteorder("=")
        return self.random.integers(ends.min + 3, ends.max - 2, shape, native).astype(kind)

    def chunks(self, shape):
        return tuple(int(self.random.integers(1, n + 1)) for n in shape)


def by_netcdf(path, pick):
    form = pick(
        "NETCDF4",
        "NETCDF4",
        "NETCDF4_CLASSIC",
        "NETCDF3_CLASSIC",
        "NETCDF3_64BIT_OFFSET",
        "NETCDF3_64BIT_DATA",
    )
    wide = form in ("NETCDF4", "NETCDF3_64BIT_DATA")
    kind = pick("f4", "f8", *(INTEGERS if wide else ["i1", "i2", "i4"]))
    data = pick.array(kind, pick(*SHAPES))
    if kind == "f4":  # so that unpacking is exact in single precision, where the writer does it
        data = np.round(64 * data) / 64
    if kind == "i8":  # so that a double holds them, signed or not
        data = data >> 12 << 12
    marks = np.sort(pick.random.choice(data.ravel(), 4, replace=False))
    options = dict(fill_value=pick(None, None, marks[0], False))
    if form.startswith("NETCDF4"):
        options.update(
            zlib=pick(False, True),
            shuffle=pick(False, True),
            fletcher32=pick(False, False, True),
            chunksizes=pick(None, pick.chunks(data.shape)),
            endian=pick("little", "big"),
        )
    with netCDF4.Dataset(path, "w", format=form) as file:
        group = file.createGroup("a/b") if form == "NETCDF4" and pick(False, True) else file
        unlimited = pick(None, 0, data.ndim - 1 if form == "NETCDF4" else 0)
        for axis, extent in enumerate(data.shape):
            group.createDimension(f"d{axis}", None if axis == unlimited else extent)
            if pick(False, True):
                group.createVariable(f"d{axis}", "f8", f"d{axis}")[:] = np.arange(extent)
        order = ">" if options.get("endian") == "big" else ""
        variable = group.createVariable("z", order + kind, list(group.dimensions), **options)
        variable.set_auto_maskandscale(False)
        unsigned = kind[0] == "i" and pick(False, False, True)
        ends = np.sort(data.ravel().view("u" + kind[1] if unsigned else kind))[[2, -3]].view(kind)
        attributes = {
            **pick({}, dict(missing_value=marks[1]), dict(missing_value=marks[1:])),
            **pick(
                {}, {}, dict(valid_range=ends), dict(valid_min=ends[0]), dict(valid_max=ends[1])
            ),
            **pick(
                {},
                dict(scale_factor=0.25),
                dict(scale_factor=-1.5, add_offset=7.0),
                dict(add_offset=-3.0),
            ),
            **({"_Unsigned": "true"} if unsigned else {}),
        }
        variable.setncatts(attributes)
        # Bytes and unsigned numbers have no default fill value to tell what was left out.
        told = options["fill_value"] is not False and (
            options["fill_value"] is not None or not (unsigned or kind[1] == "1")
        )
        last = data.shape[-1] - (pick(0, 2) if told else 0)
        variable[(*map(slice, data.shape[:-1]), slice(last))] = data[..., :last]
        name = f"{group.path}/z".replace("//", "/")
    with netCDF4.Dataset(path) as file:
        variable = file[name]
        if variable.ndim == 1 or unlimited != data.ndim - 1:
            expected = variable[...]
        else:  # the library misplaces fill values if it reads several rows at once
            rows = [variable[index] for index in np.ndindex(variable.shape[:-1])]
            expected = np.ma.stack(rows).reshape(variable.shape)
    return pick("", ":" + name), np.ma.filled(expected.astype(float), np.nan)


def by_h5py(path, pick):
    kind = pick("<", ">") + pick("f2", "f4", "f8", "?", *INTEGERS)
    data = pick.array(kind, pick(*SHAPES))
    options = pick({}, dict(chunks=pick.chunks(data.shape)), dict(maxshape=(None,) * data.ndim))
    options.update(
        pick(
            {},
            dict(compression="gzip"),
            dict(compression="lzf"),
            dict(compression="lzf", shuffle=True),
            dict(compression="lzf", fletcher32=True),
            dict(shuffle=True, fletcher32=True),
            dict(scaleoffset=0) if kind[1] in "iu" and kind[2] in "24" else {},
        )
    )
    data = pick(
        data, np.sort(data, axis=None).reshape(data.shape), np.full_like(data, data.flat[0])
    )
    name = pick("z", "entry/data/z")
    with h5py.File(
        path,
        "w",
        libver=pick("earliest", "latest"),
        userblock_size=pick(0, 512),
        track_order=pick(False, True),
    ) as file:
        storage = pick("own", "own", "own", "virtual", "raw")
        if storage == "raw":
            file.create_dataset(name, data=data, external=[(f"{path}.raw", 8, h5py.h5f.UNLIMITED)])
        elif storage == "virtual":
            layout = h5py.VirtualLayout(data.shape, data.dtype)
            for index, part in enumerate([np.s_[..., :3], np.s_[..., 3:]]):
                with h5py.File(f"{path}.{index}", "w") as source:
                    layout[part] = h5py.VirtualSource(source.create_dataset("z", data=data[part]))
            file.create_virtual_dataset(name, layout)
        else:
            file.create_dataset(name, data=data, **options)
        file[name].attrs["units"] = "K"
        file["rate"], file["note"] = 2.5, "text"
    with h5py.File(path) as file:
        return pick("", ":/" + name), file[name][...]


def by_tifffile(path, pick):
    style = pick({}, {}, dict(metadata=None), dict(imagej=True), dict(ome=True))
    kinds = ["u1", "u2", "f4"] + ([] if "imagej" in style else ["i1", "i2", "i4", "u4", "f8"])
    kinds += ["f2", "i8", "u8", "?"] if not style.keys() & {"imagej", "ome"} else []
    kind = pick(*kinds)
    planes = pick((), (), (5,))
    samples = (
        pick(1, 1, 1, 3, 5 if not style else 1)
        if kind != "?" and ("imagej" not in style or kind == "u1")
        else 1
    )
    separate = samples > 1 and "imagej" not in style and pick(False, True)
    page = pick((20, 35), (48, 16))
    options = dict(
        style,
        byteorder=pick("<", ">"),
        bigtiff="imagej" not in style and pick(False, True),
        photometric="rgb"
        if samples == 3
        else pick("minisblack", "miniswhite")
        if not style
        else "minisblack",
    )
    if samples > 1:
        options.update(planarconfig="separate" if separate else "contig")
        page = (samples, *page) if separate else (*page, samples)
    if style.keys() & {"imagej", "ome"}:
        options["metadata"] = dict(
            axes="Z" * len(planes) + ("YX" if samples == 1 else "SYX" if separate else "YXS")
        )
    if planes and kind != "?" and style in ({}, dict(imagej=True)) and pick(False, False, True):
        options.update(truncate=True)
    else:
        options.update(
            pick({}, dict(rowsperstrip=7), {} if "imagej" in style else dict(tile=(16, 32)))
        )
        if planes and not style and kind != "?" and not separate and pick(False, True):
            options.update(volumetric=True, tile=(2, 16, 16), rowsperstrip=None)
        if kind != "?" and (packing := pick(None, "zlib", "lzma")):
            options.update(
                compression=packing,
                predictor=kind[0] in "iu" and kind[1] != "8" and pick(False, True),
            )
    tifffile.imwrite(path, pick.array(kind, planes + page), **options)
    expected = tifffile.imread(path)
    return "", np.moveaxis(expected, -3, -1) if separate else expected


def by_scipy(path, pick):
    form = pick("4", "5", "5", "5", "netcdf")
    if form == "netcdf":
        data = pick.array(pick("i2", "i4", "f4", "f8"), pick(*SHAPES))
        with scipy.io.netcdf_file(path, "w", version=pick(1, 2)) as file:
            for axis, extent in enumerate(data.shape):
                file.createDimension(f"d{axis}", pick(None, extent) if axis == 0 else extent)
            file.createVariable("z", data.dtype, list(file.dimensions))[:] = data
        with scipy.io.netcdf_file(path, mmap=False) as file:
            return "", file.variables["z"][:]
    kinds = ["f4", "f8", "u1", "i2", "u2", "i4"] + (["?", *INTEGERS] if form == "5" else [])
    data = pick.array(pick(*kinds), pick(*SHAPES[: 4 if form == "4" else None]))
    cell = np.array(["label", None], object)
    cell[1] = data
    name, content = "z", dict(z=data, rate=2.0, unit="volt")
    if form == "5":
        name, content = pick(
            (name, content),
            ("s/z", dict(s=content)),
            ("s/t/z", dict(s=dict(t=content), n=1)),
            ("c/2", dict(c=cell)),
        )
    scipy.io.savemat(
        path, content, False, form, oned_as=pick("row", "column"), do_compression=pick(False, True)
    )
    expected = scipy.io.loadmat(path, appendmat=False, simplify_cells=True)
    for key in name.split("/"):
        expected = expected[1 if key == "2" else key]
    return pick("", ":/" + name), expected


def by_numpy(path, pick):
    data = pick.array(pick("<", ">") + pick("f2", "f4", "f8", "?", *INTEGERS), pick(*SHAPES))
    data = pick(data, np.asfortranarray(data))
    save = pick(None, np.savez, np.savez_compressed)
    with open(path, "wb") as file:
        if save:
            save(file, z=data, **pick({}, dict(rate=2.0, labels=["a", "b"])))
        else:
            np.lib.format.write_array(file, data, pick((1, 0), (2, 0), (3, 0)))
    return (pick("", ":/z"), np.load(path)["z"]) if save else ("", np.load(path))


@pytest.mark.parametrize("write", [by_netcdf, by_h5py, by_tifffile, by_scipy, by_numpy])
def test_it_reads_what_the_writer_reads(write):
    warnings.simplefilter("ignore")
    written = [write(f"f{seed}", Chance(seed)) for seed in range(FILES)]
    names = [f"f{seed}{name}" for seed, (name, _) in enumerate(written)]
    for ranks in (1, 3):
        refusals = []
        for name, (_, expected), found in zip(names, written, read_all(names, ranks)):
            if isinstance(found, str):
                refusals.append(found)
            else:
                np.testing.assert_array_equal(
                    found.squeeze(), expected.astype(float).squeeze(), name
                )
        assert len(refusals) < 0.05 * FILES and "damaged" not in str(refusals), refusals
        print(write.__name__, ranks, refusals)
