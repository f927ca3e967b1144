"""Fails if code includes a layer above its own, or a library that its layer must do without."""
import re
import sys
from pathlib import Path

LAYERS = """text theory kernels petsc arrays operators terms solver problems io store sweep slurm
job c python cli""".split()
# The layer that each public header belongs to.
PUBLIC = {
    "error": "text",
    "theory": "theory",
    "handle": "petsc",
    "inner_prefix": "petsc",
    "shape": "arrays",
    "boundary": "arrays",
    "term": "terms",
    "certificate": "terms",
    "summation": "terms",
    "engine": "terms",
    "model": "terms",
    "method": "solver",
    "monitor": "solver",
    "problem": "terms",
    "split": "solver",
    "terms": "problems",
    "result": "io",
    "job_spec": "solver",
    "job": "job",
    "cosplit": "job",
}
# The layers that may use a library, by how the names of its headers begin.
WITH_PETSC = LAYERS[LAYERS.index("petsc") :]
WITH_HDF5 = LAYERS[LAYERS.index("io") :]
LIBRARIES = {"petsc": WITH_PETSC, "mpi": WITH_PETSC, "hdf5": WITH_HDF5, "hwy/": ["kernels"]}


def layer_of(header: str) -> str:
    folder, _, name = header.partition("/")
    if header == "cosplit/cosplit.h":
        return "c"
    return PUBLIC[Path(name).stem] if folder == "cosplit" else folder


def faults_of(path: Path, name: str) -> list[str]:
    own = layer_of(name)
    faults = []
    for bracket, header in re.findall(r'^#include (["<])(.+)[">]', path.read_text(), re.MULTILINE):
        if bracket == "<":
            allowed = all(
                own in users for start, users in LIBRARIES.items() if header.startswith(start)
            )
        else:
            allowed = LAYERS.index(layer_of(header)) <= LAYERS.index(own) and (
                header.startswith("cosplit/") or not name.startswith("cosplit/")
            )
        if not allowed:
            faults.append(f"{path}: the layer {own} may not include {header}")
    return faults


def main() -> None:
    faults = [
        fault
        for root in (Path("include"), Path("src"))
        for path in root.rglob("*.[ch]pp")
        for fault in faults_of(path, path.relative_to(root).as_posix())
    ]
    if faults:
        sys.exit("\n".join(faults))


if __name__ == "__main__":
    main()
