"""Imports point one way: down the layers, and in no circle within one."""

import ast
import re
from graphlib import TopologicalSorter
from importlib import import_module
from pathlib import Path

import pytest

PACKAGE = Path(__file__).parents[1] / "src/dfib"
LAYERS = [  # from the bottom up
    "_version",
    "_integer",
    "_results",
    "reference",
    "_system",
    "_arithmetic",
    "_grammar",
    "_algebra",
    "_ladders",
    "_core",
    "_views",
    "_closed_form",
    "forms",
    "_functions",
    "_runs",
    "_formulas",
    "arrays",
    "__init__",
    "_cli_support",
    "_cli",
    "__main__",
]
# The command line may import the public names and what is not mathematics. All else that it needs
# passes through the door.
PUBLIC = {"__init__", "arrays", "forms"}
NOT_MATHEMATICS = ("_system.", "_grammar.", "_functions.catalogue")
DOOR = "_cli_support"
THROUGH_THE_DOOR = {
    "constant",
    "count_of",
    "digit_sequence",
    "from_decimal",
    "observe",
    "prove_with",
    "rows",
    "secure_for_gmp",
    "values_along",
    "write_digits",
}
LAZY = r'(\w+) = LazyModule\("dfib\.([\w.]+)", globals\(\)\)'

SOURCES = {}
for path in PACKAGE.rglob("*.p[yx]*"):
    if path.suffix != ".pyc":
        module = ".".join(path.relative_to(PACKAGE).with_suffix("").parts)
        SOURCES[module] = SOURCES.get(module, "") + path.read_text("utf-8")
COMMAND_LINE = sorted(name for name in SOURCES if name.startswith("_cli."))


def code_of(module):
    return re.sub(r'""".*?"""', "", SOURCES[module], flags=re.S)


def imports_of(module):
    text, found = code_of(module), set()
    for base, names in re.findall(r"^ *from dfib\.?(\S*) c?import (\([^)]*|.*)", text, re.M):
        for name in re.findall(r"\w+", re.sub(r" as \w+|#.*", "", names)):
            full = f"{base}.{name}".lstrip(".")
            candidates = full, f"{full}.__init__", base, f"{base}.__init__".lstrip(".")
            found.add(next(candidate for candidate in candidates if candidate in SOURCES))
    whole = re.findall(r"^ *c?import dfib\.?(\S*)", text, re.M)
    found |= {name or "__init__" for name in whole}
    found |= {name for _, name in re.findall(LAZY, text)}
    # A package that loads its modules on first use stands for those that are used.
    for package in found & {f"{layer}.__init__" for layer in LAYERS}:
        prefix = package.removesuffix("__init__")
        found.remove(package)
        found |= {prefix + name for name in re.findall(rf"(?<!\.){prefix}(\w+)\.", text)}
    return found


def height(module):
    return LAYERS.index(module.split(".")[0])


@pytest.mark.parametrize("module", sorted(SOURCES))
def test_a_module_imports_nothing_from_above(module):
    assert [name for name in imports_of(module) if height(name) > height(module)] == []


def test_no_modules_import_each_other():
    order = list(TopologicalSorter({name: imports_of(name) for name in SOURCES}).static_order())
    assert order.index("_arithmetic.gmp") < order.index("_core") < order.index("_cli.main")


@pytest.mark.parametrize("module", sorted(SOURCES))
def test_a_lazy_module_has_its_own_name_and_is_shown_to_tools(module):
    text = code_of(module)
    lazy = re.findall(LAZY, text)
    assert len(lazy) == text.count("LazyModule(")
    for variable, name in lazy:
        package, _, last = f"dfib.{name}".rpartition(".")
        assert variable == last and name in SOURCES
        if (PACKAGE / f"{module.replace('.', '/')}.py").exists():
            assert re.search(rf"^    from {package} import .*\b{last}\b", text, re.M)


@pytest.mark.parametrize("module", COMMAND_LINE)
def test_the_command_line_reaches_the_engine_only_through_the_door(module):
    private = imports_of(module) - {*PUBLIC, *COMMAND_LINE, DOOR}
    assert [name for name in private if not name.startswith(NOT_MATHEMATICS)] == []
    assert not re.search(r"\bdfib\._(?!_)", re.sub(r"from dfib\S* import", "", code_of(module)))


def test_the_door_passes_exactly_the_listed_names():
    taken = set()
    for module in COMMAND_LINE:
        for node in ast.walk(ast.parse(SOURCES[module])):
            if isinstance(node, ast.ImportFrom):
                names = {alias.name for alias in node.names}
                assert node.level == 0 and DOOR not in names  # either would hide what is taken
                if node.module == f"dfib.{DOOR}":
                    taken |= names
    assert taken == set(import_module(f"dfib.{DOOR}").__all__) == THROUGH_THE_DOOR


def test_no_files_of_the_kernel_call_each_other():
    files = {path.name: path.read_text() for path in PACKAGE.glob("_arithmetic/bignum/*.c")}
    homes = {
        function: name
        for name, text in files.items()
        for function in re.findall(r"^\w[\w ]*[ *]((?:big|ntt|fft)_\w+)\(", text, re.M)
    }
    calls = {
        name: {homes.get(word, name) for word in re.findall(r"((?:big|ntt|fft)_\w+)\(", text)}
        - {name}
        for name, text in files.items()
    }
    order = list(TopologicalSorter(calls).static_order())
    assert order.index("memory.c") < order.index("team.c") < order.index("product.c")
