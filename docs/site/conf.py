"""The site, from the repository's own pages: python -m sphinx -W -c docs/site . build/site"""

import sys
import tomllib
from pathlib import Path

HERE = Path(__file__).parent
sys.path.insert(0, str(HERE))
_package = tomllib.loads((HERE.parents[1] / "pyproject.toml").read_text("utf-8"))["project"]

project, release = _package["name"], _package["version"]
extensions = ["myst_nb", "numpydoc", "sphinx.ext.autodoc", "sphinx.ext.autosummary"]
extensions += ["site_contents", "site_maths", "site_reference"]

# The sources are the whole checkout, so that a link that works on a git host works here.
root_doc = "README"
include_patterns = ["README.md", "CONTRIBUTING.md", "data/README.md", "docs/*.md"]
include_patterns += ["docs/reference/*", "models/**.md", "notebooks/*.md", "notebooks/*.ipynb"]
exclude_patterns = [".*", "build", "results"]

myst_enable_extensions = ["dollarmath"]
myst_heading_anchors = 4
nb_execution_mode = "off"

default_role = "py:obj"
add_module_names = False
autodoc_typehints = "none"
autodoc_preserve_defaults = True
autodoc_member_order = "bysource"
autosummary_generate = False
numpydoc_show_class_members = False
toc_object_entries_show_parents = "hide"

templates_path = ["templates"]
html_theme = "pydata_sphinx_theme"
html_title = f"{project} {release}"
html_static_path = ["static"]
html_css_files = ["site.css"]
html_copy_source = html_show_copyright = html_show_sphinx = html_domain_indices = False
html_show_search_summary = False  # It needs a server, and the site is also read from disk.
html_sidebars = {"**": ["contents"]}
html_theme_options = {
    "navbar_center": [],
    "secondary_sidebar_items": ["page-toc"],
    "footer_end": [],
    "pygments_light_style": "friendly",
}
