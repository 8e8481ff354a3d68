"""Sphinx's settings for the site that build.py makes."""

import re
from typing import Any

from pygments.lexers.special import TextLexer

import moead_deap

project = "moead_deap"
release = moead_deap.__version__
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
default_role = "literal"  # in docstrings, single backticks mark code
myst_enable_extensions = ["html_image"]
myst_heading_anchors = 3
smartquotes = False  # it would turn the two dashes of a flag into one
add_module_names = False
autodoc_member_order = "bysource"
autodoc_typehints = "none"
napoleon_custom_sections = [("Attributes", "params_style")]
napoleon_use_param = False  # so that several parameters can share a line, as in "low, up: the bounds"
html_theme = "furo"
html_title = f"{project} {release}"
html_copy_source = html_show_copyright = False


def escape_bars(app: Any, what: str, name: str, thing: Any, options: Any, lines: list[str]) -> None:
    """In a formula, |f - z| is an absolute value. reStructuredText would take it for a substitution."""
    for k, line in enumerate(lines):
        if not line.lstrip().startswith((">>>", "...")):
            lines[k] = re.sub(r"(`[^`]*`)|\|", lambda match: match[1] or r"\|", line)


def setup(app: Any) -> None:
    app.add_lexer("output", TextLexer)
    app.connect("autodoc-process-docstring", escape_bars)
