"""Builds the extension modules. Everything else is in pyproject.toml."""

import os
import shlex
import subprocess
import sys
import sysconfig
from copy import copy
from glob import glob
from importlib.util import find_spec
from pathlib import Path

import Cython
from Cython.Build import cythonize
from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext
from setuptools.command.build_py import build_py

# pip reads pyproject.toml's requirement only for a build in isolation.
if tuple(map(int, Cython.__version__.split(".")[:2])) >= (3, 3):
    raise SystemExit(
        f"dfib cannot be built with Cython {Cython.__version__}: since 3.3.0, Cython's code can "
        "free an object twice when memory runs out. Run pip install 'Cython<3.3' first."
    )

KERNEL = "dfib._arithmetic.kernel"
FOR_WINDOWS = sysconfig.get_platform().startswith("win")
GMPY2_HEADERS = os.path.dirname(find_spec("gmpy2").origin)  # it may be for another system

# These follow the user's CFLAGS, and so win: the kernel is exact only if every floating-point
# operation is rounded as written.
EXACT_FLAGS = ["-fno-fast-math", "-fno-associative-math", "-ffp-contract=off"]
COMPILE_FLAGS = ["-O3", "-g0", "-fvisibility=hidden", *EXACT_FLAGS, "-isystem", GMPY2_HEADERS]

# GCC interleaves the kernel's independent butterflies only when asked to. Clang always does.
# That needs 32 registers. With AVX2's 16, the order as written is quicker.
SCHEDULING_FLAGS = ["-fschedule-insns", "-fsched-pressure"]
SCHEDULED_SOURCES = ("avx512.c", "neon.c")

# At link time these add start-up code that changes the floating-point mode of the whole process.
UNSAFE_FLAGS = {"-Ofast", "-ffast-math", "-funsafe-math-optimizations", "-mdaz-ftz"}

ZIG = [sys.executable, "-m", "ziglang", "cc", "-target", "x86_64-windows-gnu"]


class BuildWithoutLeftovers(build_py):
    """In a clone that has been updated, setuptools would pack the modules of the older build."""

    def run(self) -> None:
        for built in list(Path(self.build_lib, "dfib").rglob("*.*")):
            source = "src" / built.relative_to(self.build_lib)
            if built.suffix in (".so", ".pyd"):
                source = source.with_name(built.name.partition(".")[0] + ".pyx")
            if not source.exists():
                built.unlink()
        super().run()


class BuildOnUnix(build_ext):
    def build_extensions(self) -> None:
        for command in ("compiler_so", "linker_so"):
            words = [word for word in getattr(self.compiler, command) if word not in UNSAFE_FLAGS]
            setattr(self.compiler, command, [*words, "-pthread"])
        self.compiler.set_libraries(["m", "dl"])
        self.parallel = self.parallel or True
        super().build_extensions()

    def build_extension(self, module: Extension) -> None:
        scheduled = [source for source in module.sources if source.endswith(SCHEDULED_SOURCES)]
        if scheduled and self._accepts(SCHEDULING_FLAGS):
            module = copy(module)
            module.sources = [source for source in module.sources if source not in scheduled]
            module.depends = module.depends + scheduled
            module.extra_objects = self.compiler.compile(
                scheduled,
                output_dir=self.build_temp,
                include_dirs=module.include_dirs,
                extra_postargs=module.extra_compile_args + SCHEDULING_FLAGS,
            )
        super().build_extension(module)

    def _accepts(self, flags: list[str]) -> bool:
        command = [*self.compiler.compiler_so, *flags, "-fsyntax-only", "-x", "c", os.devnull]
        return subprocess.run(command, capture_output=True).returncode == 0


class BuildOnWindows(build_ext):
    """With Clang for MinGW-w64: zig's, which pip installs for the build, or the one in CC."""

    def build_extensions(self) -> None:
        self.clang = [
            word.strip('"') for word in shlex.split(os.getenv("CC", ""), posix=False)
        ] or ZIG
        try:
            check = [*self.clang, "-E", "src/dfib/_system/system.h"]
            subprocess.run(check, stdout=subprocess.DEVNULL, check=True)
        except (OSError, subprocess.CalledProcessError):
            raise SystemExit(
                "On Windows, dfib needs Clang for MinGW-w64, and not MSVC or GCC. Unset CC, and "
                "pip will use zig's; without build isolation, run pip install ziglang first."
            ) from None
        self.parallel = self.parallel or True
        super().build_extensions()

    def build_extension(self, module: Extension) -> None:
        output = self.get_ext_fullpath(module.name)
        os.makedirs(os.path.dirname(output), exist_ok=True)
        threaded = bool(sysconfig.get_config_var("Py_GIL_DISABLED"))
        python = "python{}{}".format(*sys.version_info) + "t" * threaded
        words = ["-shared", "-s", "-DNDEBUG", "-DMS_WIN64", *["-DPy_GIL_DISABLED=1"] * threaded]
        words += [f"-I{folder}" for folder in module.include_dirs + self.include_dirs]
        words += [f"-L{folder}" for folder in self.library_dirs]
        words += [*module.extra_compile_args, *module.sources, f"-l{python}"]
        built = os.path.join(self.build_temp, module.name + ".dll")  # beside the linker's leavings
        os.makedirs(self.build_temp, exist_ok=True)
        subprocess.run([*self.clang, *words, "-o", built], check=True)
        self.copy_file(built, output)


def extension(source: Path) -> Extension:
    name = ".".join(source.with_suffix("").parts[1:])
    c_sources = sorted(glob("src/dfib/_arithmetic/bignum/*.c")) if name == KERNEL else []
    return Extension(
        name,
        [str(source), *c_sources],
        depends=sorted(glob("src/dfib/**/*.h", recursive=True)),
        include_dirs=["src/dfib"],
        extra_compile_args=[*COMPILE_FLAGS],
    )


setup(
    cmdclass={
        "build_py": BuildWithoutLeftovers,
        "build_ext": BuildOnWindows if FOR_WINDOWS else BuildOnUnix,
    },
    ext_modules=cythonize(
        [extension(source) for source in sorted(Path("src").rglob("*.pyx"))],
        build_dir="build/cython",
        include_path=["src", os.path.dirname(GMPY2_HEADERS)],
        compiler_directives={
            "language_level": 3,
            "auto_pickle": False,
            "freethreading_compatible": True,
        },
    ),
)
