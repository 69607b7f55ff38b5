"""How Sphinx builds the manual. The references come from the installed package."""

import mqtc

project = "mqtc"
author = copyright = "The mqtc developers"
release = mqtc.__version__

extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon", "sphinx_argparse_cli"]
html_theme = "furo"
html_title = f"mqtc {release}"

myst_heading_anchors = 3
# Flags begin with two hyphens, which are no dash.
smartquotes = False
# Docstrings mark code with single backticks, as Markdown does.
default_role = "literal"
autodoc_member_order = "bysource"
autodoc_typehints = "none"
napoleon_use_ivar = True
# Arguments that share a sentence stay together.
napoleon_use_param = False
