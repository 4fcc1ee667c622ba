"""Compile the kernel where a C compiler exists. Without one, the same files run interpreted."""

import os
import runpy
import sys
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext

KERNEL = Path("pmu_cp/search/kernel")
GENERATED = Path("build/cython")
SHARED = "pmu_cp.search.kernel._shared"
DIRECTIVES = {
    "language_level": 3,
    "annotation_typing": False,
    "infer_types": True,
    "boundscheck": False,
    "wraparound": False,
    "initializedcheck": False,
    "cdivision": True,
}


def stamp_source():
    """A one-line module that records which sources the binaries were built from."""
    digest = runpy.run_path(str(KERNEL / "digest.py"))["source_digest"](KERNEL)
    path = GENERATED / "_stamp.pyx"
    text = f'DIGEST = "{digest}"\n'
    if not path.exists() or path.read_text() != text:
        path.write_text(text)
    return path


def extensions():
    GENERATED.mkdir(parents=True, exist_ok=True)
    sources = {
        ".".join(path.relative_to(KERNEL).with_suffix("").parts): path.with_suffix(".py")
        for path in sorted(KERNEL.rglob("*.pxd"))
    }
    sources["_shared"] = GENERATED / "_shared.c"
    sources["_stamp"] = stamp_source()
    # Fused multiply-adds, the default on ARM, round otherwise than the interpreted kernel does.
    flags = [] if sys.platform == "win32" else ["-O2", "-g0", "-w", "-ffp-contract=off"]
    modules = cythonize(
        [
            Extension(f"pmu_cp.search.kernel.{name}", [path.as_posix()], extra_compile_args=flags)
            for name, path in sources.items()
        ],
        build_dir=str(GENERATED),
        compiler_directives=DIRECTIVES,
        shared_utility_qualified_name=SHARED,
        quiet=True,
    )
    for module in modules:
        module.optional = True
    return modules


class BuildKernel(build_ext):
    """Build the stamp last, and only if all else was built: the kernel is all or nothing."""

    def build_extensions(self):
        everything = self.extensions
        stamp = next(module for module in everything if module.name.endswith("._stamp"))
        self.extensions = [module for module in everything if module is not stamp]
        self.parallel = os.cpu_count()
        self.built = []
        super().build_extensions()
        if len(self.built) == len(self.extensions):
            self.extensions = [stamp]
            super().build_extensions()
        self.extensions = everything

    def build_extension(self, ext):
        super().build_extension(ext)
        self.built.append(ext)


setup(ext_modules=extensions(), cmdclass={"build_ext": BuildKernel})
