"""The site: the manual's Markdown, the lessons as a gallery, and the API from the docstrings."""

import re
import sys
from pathlib import Path

import dspca

ROOT = Path(__file__).parent.parent
sys.path.insert(0, str(ROOT / "examples"))

project, release, copyright = "dspca", dspca.__version__, "the dspca developers"
extensions = [
    "myst_parser",
    "sphinx.ext.autodoc",
    "sphinx.ext.napoleon",
    "sphinx_gallery.gen_gallery",
]
html_theme, html_title = "furo", "dspca"
myst_heading_anchors = 3
default_role, autodoc_typehints = "literal", "none"
napoleon_use_rtype, napoleon_use_ivar = False, True

# A notebook that is downloaded by itself must bring the lessons' two helpers with it.
_HELPERS = "".join(
    f"Path({name!r}).write_text({(ROOT / 'examples' / name).read_text()!r}, 'utf-8')\n"
    for name in ("course.py", "gene_data.py")
)
sphinx_gallery_conf = {
    "examples_dirs": "../examples",
    "gallery_dirs": "course",
    "filename_pattern": r"\d\d_",
    "ignore_pattern": r"(course|gene_data|demo)\.py",
    "example_extensions": {".py"},
    "within_subsection_order": "FileNameSortKey",
    "reset_modules": (),  # It would undo the course's colours.
    "capture_repr": (),
    "download_all_examples": False,
    "write_computation_times": False,
    "abort_on_example_error": True,
    "first_notebook_cell": f"# The course's helpers.\nfrom pathlib import Path\n{_HELPERS}pass",
}


def _adapt(app, name, source):
    """Links that work in the repository must lead to the site's own pages."""
    if name == "index":
        source[0] = re.sub(r'(?<=[("])docs/', "", (ROOT / "README.md").read_text()) + source[0]
    if name == "api":
        functions = sorted(set(dspca.__all__) - {"ConvergenceWarning"}, key=str.lower)
        entries = "\n\n".join(f".. autofunction:: dspca.{function}" for function in functions)
        source[0] = source[0].replace(".. functions", entries)
    source[0] = re.sub(r"\((\.\./)?examples/README\.md\)", "(course/index.rst)", source[0])
    source[0] = re.sub(r"\(\.\./examples/(\d\d_\w+)\.py\)", r"(course/\1.rst)", source[0])


def _space_keys(app, what, name, obj, options, lines):
    """A result's keys are listed tightly for `help`, and need blank lines between them here."""
    start = lines.index("Returns") if "Returns" in lines else len(lines)
    for i in range(len(lines) - 2, start + 3, -1):
        described = lines[i + 1].startswith(" " * 8) and re.match(r" {4}\S", lines[i])
        if described or re.match(r" {4}[\w, ]+ : ", lines[i]):
            lines.insert(i, "")


def setup(app):
    app.connect("autodoc-process-docstring", _space_keys, priority=100)
    app.connect("source-read", _adapt)
