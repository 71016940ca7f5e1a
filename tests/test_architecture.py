"""Imports point one way, and importing the library costs and changes nothing."""

import ast
import graphlib
import subprocess
import sys

from run import ROOT

LAYERS = [
    {"data", "baselines", "symbolic", "display"},
    {"models", "plans", "reading", "datasets", "nonparametric"},
    {"priors"},
    {"inference"},
    {"simulation", "estimators", "diagnostics"},
    {"plots", "coursework"},
]
LEVEL = {name: level for level, names in enumerate(LAYERS) for name in names}


def test_no_layer_imports_a_later_one():
    upward = []
    for path in (ROOT / "crlib").rglob("*.py"):
        own = path.relative_to(ROOT / "crlib").parts[0].removesuffix(".py")
        if own == "__init__":
            continue
        level = -1 if own.startswith("_") else LEVEL[own]
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom) and node.module.startswith("crlib"):
                inner = node.module.split(".")[1:2] or [alias.name for alias in node.names]
                upward += [(path.name, name) for name in inner if LEVEL.get(name, -1) > level]
    assert not upward


def modules():
    """Return each source file's syntax tree, by the name of its module."""
    return {
        ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): ast.parse(
            path.read_text(encoding="utf-8")
        )
        for path in (ROOT / "crlib").rglob("*.py")
    }


def private(name):
    return name.startswith("_") and not name.startswith("__") and name != "_replace"


def test_no_file_reaches_into_the_private_members_of_another():
    reaches, trees = [], modules()
    for name, tree in trees.items():
        nodes = list(ast.walk(tree))
        own = {node.name for node in nodes if isinstance(node, ast.FunctionDef)} | {
            getattr(node, "attr", None) or node.id
            for node in nodes
            if isinstance(node, ast.Attribute | ast.Name) and isinstance(node.ctx, ast.Store)
        }
        for node in nodes:
            if isinstance(node, ast.Attribute) and private(node.attr) and node.attr not in own:
                if ast.unparse(node.value) not in ("self", "cls", "super()"):
                    reaches.append((name, ast.unparse(node)))
            elif isinstance(node, ast.ImportFrom):
                found = (f"{node.module}.{each.name}" for each in node.names if private(each.name))
                reaches += [(name, each) for each in found if each not in trees]
    assert not reaches


def test_the_models_import_each_other_in_no_circle():
    needs = {
        name: {node.module for node in ast.walk(tree) if isinstance(node, ast.ImportFrom)}
        for name, tree in modules().items()
        if name.startswith("crlib.models.")
    }
    order = list(graphlib.TopologicalSorter(needs).static_order())
    assert order.index("crlib.models._structures") < order.index("crlib.models._distribution")


def test_the_core_needs_no_symbolic_or_drawing_library():
    script = (
        "import sys, numpy; before = numpy.geterr(); import crlib as cr;"
        "cr.MarshallOlkin(cr.Weibull()).posterior(cr.datasets.retinopathy()).mean('shape');"
        "print(before == numpy.geterr(), {'sympy', 'matplotlib', 'ipywidgets'} & set(sys.modules))"
    )
    assert (
        subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "True set()"
    )
