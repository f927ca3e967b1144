"""What cameras and maps mean by their images."""
import struct
from pathlib import Path

import numpy as np
import pytest
import tifffile
from PIL import Image, ImageOps

from support import assert_reads, cosplit, load, read_all, refusal

READ = "solve -chi 0 -mu 1 -solver fbs -output r.h5 -overwrite -input"
IMAGE = (np.arange(18 * 35).reshape(18, 35) * 7 % 251).astype(np.uint8)
NAN = np.nan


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


def ome_of(*images, root=""):
    """Each image has two channels and two slices, and lists its planes as (z, c, file, page)."""
    head = '<Pixels DimensionOrder="XYCZT" SizeZ="2" SizeC="2" SizeT="1">'
    plane = (
        '<TiffData FirstZ="{0}" FirstC="{1}" IFD="{3}"><UUID FileName="{2}">u-{2}</UUID></TiffData>'
    )
    texts = ("".join(plane.format(*one) for one in planes) for planes in images)
    return f"<OME {root}>" + "".join(f"<Image>{head}{t}</Pixels></Image>" for t in texts) + "</OME>"


def test_a_file_of_a_set_is_read_by_its_own_image_or_refused_as_a_part():
    pages = np.stack([IMAGE + k for k in range(4)])

    def save(name, description, mark=None):
        with open(name, "wb") as file, tifffile.TiffWriter(file, byteorder="<") as writer:
            writer.write(pages, description=description, metadata=None, photometric="minisblack")
        if mark:
            # Micro-Manager's own header takes the place of the first directory, which moves back.
            raw = bytearray(Path(name).read_bytes())
            first = raw[8 : 14 + 12 * raw[8]]
            raw[4:12] = struct.pack("<II", len(raw), mark)
            Path(name).write_bytes(raw + first)

    places = [(0, 0), (0, 1), (1, 0), (1, 1)]
    one = [(z, c, "pos0", page) for page, (z, c) in enumerate(places)]
    other = [(z, c, "pos1", page) for page, (c, z) in enumerate(places)]
    for name in ("pos0", "pos1", "unlisted"):
        save(name, ome_of(one, other), 54773648)
    save("by_uuid", ome_of(one, other, root='UUID="u-pos1"'))
    save("renamed", ome_of(other))
    save("pos0_of_two", ome_of([*one[:2], *((z, c, "more", z) for z, c in places[2:])]))
    save("bare", '<OME><BinaryOnly MetadataFile="a.companion.ome"/></OME>')
    save("ndtiff", None, 483729)
    stack = pages.reshape(2, 2, *IMAGE.shape)
    slices_first, channels_first = stack.transpose(0, 2, 3, 1), stack.transpose(1, 2, 3, 0)
    assert_reads(
        {"pos0": slices_first, **dict.fromkeys(["pos1", "by_uuid", "renamed"], channels_first)}
    )
    for name, kind in {
        "unlisted": "Micro-Manager data set",
        "ndtiff": "Micro-Manager data set",
        "pos0_of_two": "multi-file OME-TIFF",
        "bare": "multi-file OME-TIFF",
    }.items():
        assert f"it is one file of a {kind}" in refusal(f"{READ} {name}")
    done = cosplit(f"{READ} bare -axes nyx")
    assert "does not say which of its pages are slices" in done.stdout + done.stderr
