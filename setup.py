"""Builds the extension modules. Everything else is in pyproject.toml."""

import os
import subprocess
from glob import glob
from pathlib import Path

import gmpy2
from Cython.Build import cythonize
from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext

KERNEL = "dfib._arithmetic.kernel"
GMPY2_HEADERS = os.path.dirname(gmpy2.__file__)

# These follow the user's CFLAGS, and so win: the kernel is exact only if every floating-point
# operation is rounded as written.
EXACT_FLAGS = ["-fno-fast-math", "-fno-associative-math", "-ffp-contract=off"]
COMPILE_FLAGS = ["-O3", "-g0", "-fvisibility=hidden", *EXACT_FLAGS]

# GCC interleaves the kernel's independent butterflies only when asked to. Clang always does.
SCHEDULING_FLAGS = ["-fschedule-insns", "-fsched-pressure"]

# At link time these add start-up code that changes the floating-point mode of the whole process.
UNSAFE_FLAGS = {"-Ofast", "-ffast-math", "-funsafe-math-optimizations", "-mdaz-ftz"}


class BuildExact(build_ext):
    def build_extensions(self) -> None:
        for command in ("compiler_so", "linker_so"):
            words = getattr(self.compiler, command)
            setattr(self.compiler, command, [word for word in words if word not in UNSAFE_FLAGS])
        if self._accepts(SCHEDULING_FLAGS):
            kernel = next(module for module in self.extensions if module.name == KERNEL)
            kernel.extra_compile_args += SCHEDULING_FLAGS
        self.parallel = self.parallel or True
        super().build_extensions()

    def _accepts(self, flags: list[str]) -> bool:
        command = [*self.compiler.compiler_so, *flags, "-fsyntax-only", "-x", "c", os.devnull]
        return subprocess.run(command, capture_output=True).returncode == 0


def extension(source: Path) -> Extension:
    name = ".".join(source.with_suffix("").parts[1:])
    c_sources = sorted(glob("src/dfib/_arithmetic/ntt/*.c")) if name == KERNEL else []
    return Extension(
        name,
        [str(source), *c_sources],
        depends=sorted(glob("src/dfib/**/*.h", recursive=True)),
        include_dirs=["src/dfib"],
        extra_compile_args=[*COMPILE_FLAGS, "-pthread", "-isystem", GMPY2_HEADERS],
        extra_link_args=["-pthread"],
        libraries=["m", "dl"],
    )


setup(
    cmdclass={"build_ext": BuildExact},
    ext_modules=cythonize(
        [extension(source) for source in sorted(Path("src").rglob("*.pyx"))],
        build_dir="build/cython",
        include_path=["src", os.path.dirname(GMPY2_HEADERS)],
        compiler_directives={"language_level": 3, "auto_pickle": False},
    ),
)
