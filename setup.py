"""Build the Cython kernels. DSPCA_SANITIZE=1 adds bounds checks and AddressSanitizer."""

import os
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup

SANITIZE = os.environ.get("DSPCA_SANITIZE") == "1"
# Cython's memoryview support is most of each module; sharing it halves the build.
SHARED = "dspca._base._cyutility"


def extension(name, sources):
    if SANITIZE:
        flags = ["-O1", "-g", "-fsanitize=address", "-fno-omit-frame-pointer"]
    elif os.name == "nt":
        flags = []
    else:
        # No -march and no -ffast-math: wheels run on any CPU, and the kernels test for NaN.
        flags = ["-O1" if name == SHARED else "-O3", "-g0"]
    if "._proof." in name and os.name != "nt":
        # Every processor must round alike, and so do the same counted work.
        flags += ["-ffp-contract=off", "-fno-trapping-math", "-fno-math-errno"]
    return Extension(
        name,
        sources,
        include_dirs=["dspca/_proof"],
        extra_compile_args=flags,
        extra_link_args=["-fsanitize=address"] if SANITIZE else [],
    )


def extensions():
    sources = [*Path("dspca").rglob("*.pyx"), *Path("clustering").glob("*.pyx")]
    # The longest first, so that no core is left alone with one at the end.
    sources.sort(key=lambda source: (-source.stat().st_size, source))
    kernels = [extension(".".join(s.with_suffix("").parts), [s.as_posix()]) for s in sources]
    return cythonize(
        [extension(SHARED, []), *kernels],
        nthreads=os.cpu_count(),
        build_dir="build/sanitized" if SANITIZE else "build/cython",
        shared_utility_qualified_name=SHARED,
        compiler_directives={
            "language_level": 3,
            "boundscheck": SANITIZE,
            "initializedcheck": SANITIZE,
            "wraparound": False,
            "cdivision": True,
            "auto_pickle": False,
            "binding": False,  # Nobody inspects a kernel's signature, and the C is much shorter.
            "show_performance_hints": False,
        },
    )


if __name__ == "__main__":  # Cython's worker processes may import this file.
    setup(ext_modules=extensions(), options={"build_ext": {"parallel": os.cpu_count()}})
