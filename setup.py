"""Build the Cython kernels. DSPCA_SANITIZE=1 adds bounds checks and AddressSanitizer."""

import os
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup

sanitize = os.environ.get("DSPCA_SANITIZE") == "1"
if sanitize:
    flags = ["-O1", "-g", "-fsanitize=address", "-fno-omit-frame-pointer"]
else:
    # No -march and no -ffast-math: wheels run on any CPU, and the kernels test for NaN.
    flags = [] if os.name == "nt" else ["-O3", "-g0"]

# Cython's memoryview support is most of each module; sharing it halves the build.
shared = "dspca._kernels._cyutility"
sources = sorted([*Path("dspca").rglob("*.pyx"), *Path("clustering").glob("*.pyx")])
modules = {".".join(source.with_suffix("").parts): [source.as_posix()] for source in sources}
extensions = [
    Extension(
        name,
        files,
        extra_compile_args=flags,
        extra_link_args=["-fsanitize=address"] if sanitize else [],
    )
    for name, files in {shared: [], **modules}.items()
]

setup(
    ext_modules=cythonize(
        extensions,
        build_dir="build/sanitized" if sanitize else "build/cython",
        shared_utility_qualified_name=shared,
        compiler_directives={
            "language_level": 3,
            "boundscheck": sanitize,
            "initializedcheck": sanitize,
            "wraparound": False,
            "cdivision": True,
            "auto_pickle": False,
            "show_performance_hints": False,
        },
    ),
    options={"build_ext": {"parallel": os.cpu_count()}},
)
