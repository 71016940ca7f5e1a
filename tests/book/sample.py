"""A one-chapter book with the real configuration, using everything that a chapter may use."""

import re
import shutil

import nbformat
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

from run import ROOT

CHAPTER = "book/09-sample"

TEXT = r"""
# 9. A sample

After [Sample (2000)](bibliography.md#sample2000),
the hazard is $h(t) = \lambda \alpha t^{\alpha - 1}$, and

$$
H(t) = WIDE
$$ (wide)

Inline, too: $WIDE$. See {eq}`wide`, {ref}`first` and the [front page](index.md).

```{prf:theorem} Shares
:label: shares
The shares $\boldsymbol{\theta}$ sum to one.
```

| a_column_with_a_long_name | another_column_with_a_long_name | and_a_third_with_a_long_name |
|---|---|---|
| 1 | 2 | 3 |

```{eval-rst}
.. autofunction:: crlib.display.slider
```

## Exercises

```{exercise} ★ A sum
:label: first
Prove {prf:ref}`shares`.
```

```{solution-start} first
:class: dropdown
```

Add them up: $\sum_j \theta_j = 1$.

```{solution-end}
```
""".replace("WIDE", " + ".join(rf"\lambda_{{{j}}} t^\alpha" for j in range(14)))

CELLS = [
    """\
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import sympy as sp

import crlib as cr

cr.display.use_style()
t = np.linspace(0, 3, 100)
print("The library says", getattr(cr, "EDITION", "nothing"))""",
    "pd.DataFrame(np.eye(2, 16)).add_prefix('column_')",
    "sp.expand((sp.Symbol('alpha') + 1) ** 14)",
    """\
plt.plot(t, np.exp(-t))
cr.display.show(alt="A falling curve.", caption="From $5 to $6, <b>not bold</b>.")""",
    """\
def draw(shape, rate):
    fig, ax = plt.subplots()
    ax.plot(t, np.exp(-rate * t**shape))
    ax.set(xlabel="Time (years)", ylabel="Survival", ylim=(0, 1))

cr.display.slider(
    draw,
    cr.display.Control("Shape α", [0.5, 1, 2], start=1),
    cr.display.Control("Rate <λ>", {"low": 0.3, 'very "high" indeed, for a rate': 1}),
    alt="A survival curve.",
    caption="Weibull survival.",
)""",
]


def write_notebook(path, *cells, text=TEXT):
    kernel = {"name": "python3", "display_name": "Python 3", "language": "python"}
    parts = re.split(r"(?=```\{solution-start)", text)  # a solution opens a cell
    cells = [*map(new_markdown_cell, parts), *map(new_code_cell, cells)]
    nbformat.write(new_notebook(cells=cells, metadata={"kernelspec": kernel}), path)


def write_book(root):
    for folder in ("crlib", "book/_ext", "book/_static"):
        shutil.copytree(ROOT / folder, root / folder)
    for name in ("_config.yml", "book/bibliography.md"):
        shutil.copy(ROOT / name, root / name)
    files = {
        "_toc.yml": "format: jb-book\nroot: book/index\n"
        f"chapters: [file: {CHAPTER}, file: book/glossary, file: book/bibliography]\n",
        "book/glossary.md": "# Glossary\n\nHazard\n: A rate. Chapter [9](09-sample.ipynb).\n",
        "book/index.md": "# Front page\n",
        "book/references.bib": "@misc{sample2000,\nauthor={Sample},\ntitle={T},\nyear=2000\n}",
    }
    for name, text in files.items():
        (root / name).write_text(text, encoding="utf-8")
    write_notebook(root / f"{CHAPTER}.ipynb", *CELLS)
