"""A recipe for Spack. It is untested: docs/install.md says how to try it."""
from spack.package import depends_on, extends, resource, variant, version
from spack_repo.builtin.build_systems.cmake import CMakePackage


class Cosplit(CMakePackage):  # type: ignore[misc]
    """Certified operator splitting for convex problems and cocoercive equations."""

    has_code = False
    version("0.2.0")
    variant("python", default=True, description="The Python package, and the report")

    depends_on("c", type="build")
    depends_on("cxx", type="build")
    depends_on("cmake@3.22:", type="build")
    depends_on("pkgconfig", type="build")
    depends_on("mpi")
    depends_on("petsc@3.18: +double ~complex +mpi")
    for algebra in ("blas", "lapack", "scalapack"):
        depends_on(algebra)
    depends_on("slepc")
    depends_on("hdf5@1.10.7: +hl")
    depends_on("highway@1.0.3:")
    depends_on("fmt@9:")
    depends_on("xxhash@0.8:")
    for library in "fftw-api@3 random123 yaml-cpp libpng libtiff jpeg matio zlib-api".split():
        depends_on(library)
    for library in "pugixml netcdf-c@4.8: libzip liblzf libexif".split():
        depends_on(library)
    # Spack has no package of it, and only its headers are needed.
    resource(
        name="nifti",
        git="https://github.com/NIFTI-Imaging/nifti_clib.git",
        tag="v3.0.1",
        placement="nifti",
    )

    extends("python@3.9:", when="+python")
    depends_on("py-pybind11@2.9:", type="build", when="+python")
    for module in ("py-h5py", "py-matplotlib", "py-xarray", "py-netcdf4"):
        depends_on(module, type=("build", "run"), when="+python")

    def cmake_args(self) -> list[str]:
        algebra = self.spec["scalapack"].libs + self.spec["lapack"].libs + self.spec["blas"].libs
        return [
            self.define("COSPLIT_ALGEBRA", algebra.joined(";")),
            self.define("NIFTI_INCLUDE_DIR", f"{self.stage.source_path}/nifti/nifti2"),
        ]
