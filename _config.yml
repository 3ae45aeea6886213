title: Covert Multi-Hop Communications
author: The covert project
copyright: ""
only_build_toc_files: false

# `covert build` executes the notebooks with papermill; Jupyter Book only typesets them.
execute:
  execute_notebooks: "off"

bibtex_bibfiles: [book/references.bib]

parse:
  myst_enable_extensions: [colon_fence, deflist, dollarmath]

html:
  home_page_in_navbar: true

latex:
  use_jupyterbook_latex: false

sphinx:
  recursive_update: true
  extra_extensions:
    - sphinx.ext.autodoc
    - sphinx.ext.autosummary
    - sphinx.ext.napoleon
    - sphinx_exercise
    - sphinx-mathjax-offline
  config:
    include_patterns: ["book/**"]
    language: en_GB
    # Figures and equations carry the paper's numbers, which are written by hand.
    numfig: false
    autodoc_typehints: none
    autodoc_member_order: bysource
    napoleon_use_rtype: false
    napoleon_use_param: false
    napoleon_use_ivar: true
    html_static_path: [book/_static]
    html_css_files: [book.css]
    html_show_copyright: false
    html_theme_options:
      # Otherwise there are two search boxes, and the menu is dead on a phone.
      navbar_persistent: []
