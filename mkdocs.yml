# The manual as a site. `mkdocs build --strict` fails on any broken link or anchor, and on a page that is not listed.
site_name: coldbridge
site_description: Finite-element analysis of thermal bridges in sandwich panels, walls and details
use_directory_urls: false  # so that the pages also open from a folder, with no server

theme:
  name: readthedocs  # comes with MkDocs, and brings its own fonts
  highlightjs: false  # it would be loaded from the network
extra_css: [site.css]

markdown_extensions:
  - pymdownx.superfences  # code blocks within numbered steps
  - toc:
      permalink: true

validation:
  nav:
    omitted_files: warn
  links:
    absolute_links: warn
    unrecognized_links: warn
    anchors: warn

nav:
  - Home: index.md
  - Guides:
      - Tutorial: tutorial.md
      - panels.md
      - junctions.md
      - elements.md
      - drawing.md
      - year.md
      - studies.md
      - gallery.md
  - Reference:
      - case-file.md
      - command-line.md
      - time.md
      - weather.md
      - importing.md
      - outputs.md
      - Results: results.md
      - warnings.md
      - python.md
      - glossary.md
  - Background:
      - methods.md
      - validation.md
      - performance.md
      - limits.md
      - bibliography.md
  - Contributing:
      - architecture.md
