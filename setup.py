"""Has CMake build the compiled part for pip. docs/install.md explains the variables."""
import importlib.util
import os
import shlex
import subprocess
import sys

from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext


class BuildWithCMake(build_ext):  # type: ignore[misc]
    def run(self) -> None:
        folder = os.environ.get("COSPLIT_BUILD") or self.configure()
        cores = os.environ.get("CMAKE_BUILD_PARALLEL_LEVEL", str(min(8, os.cpu_count() or 1)))
        subprocess.check_call(["cmake", "--build", folder, "-t", "cosplit_python", "-j", cores])
        target = os.path.abspath(self.build_lib)
        subprocess.check_call(
            ["cmake", "--install", folder, "--component", "wheel", "--prefix", target]
        )

    def configure(self) -> str:
        words = ["cmake", "-S", ".", "-B", self.build_temp, f"-DPython_EXECUTABLE={sys.executable}"]
        words += shlex.split(os.environ.get("CMAKE_ARGS", ""))
        if importlib.util.find_spec("pybind11"):
            words.append(f"-Dpybind11_DIR={importlib.import_module('pybind11').get_cmake_dir()}")
        try:
            subprocess.check_call(words)
        except (OSError, subprocess.CalledProcessError):
            sys.exit(
                "cosplit's compiled part needs what docs/install.md lists. To read and draw "
                "results without it, set COSPLIT_RESULTS_ONLY=1."
            )
        return str(self.build_temp)


compiled = [] if os.environ.get("COSPLIT_RESULTS_ONLY") else [Extension("cosplit._core", [])]
setup(
    ext_modules=compiled,
    cmdclass={"build_ext": BuildWithCMake},
    options={"build": {"build_base": "build-pip"}},
)
