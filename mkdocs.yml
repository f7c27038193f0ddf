site_name: Roadwright
site_description: Road network design with proven bounds
strict: true
use_directory_urls: false  # the built site opens from disk
exclude_docs: "*.py"
hooks: [docs/hooks.py]
validation:
  omitted_files: warn
  unrecognized_links: warn
  anchors: warn

theme:
  name: material
  font: false
  features: [navigation.sections, content.code.copy]

markdown_extensions:
  - tables
  - toc: {permalink: true}
  - pymdownx.highlight
  - pymdownx.superfences
  - pymdownx.arithmatex: {generic: true}

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          options:
            extensions: [docs/studies_as_functions.py]
            filters: ["!^_"]
            inherited_members: true
            separate_signature: true
            show_bases: false
            show_root_heading: true
            show_root_full_path: false
            show_source: false

nav:
  - Start: index.md
  - Data: [input.md, formats.md, results.md]
  - Traffic: [assign.md, logit.md, flow-lp.md, reserve.md]
  - Design: [expand.md, exact.md, searches.md, reliability.md, select.md, layout.md, resilience.md]
  - Formulations:
      - formulations/index.md
      - formulations/equilibrium.md
      - formulations/logit.md
      - formulations/blocks.md
      - formulations/reserve.md
      - formulations/concurrent.md
      - formulations/select.md
      - formulations/stress.md
      - formulations/fortify.md
  - Research: [compare.md, papers.md, benchmarks.md]
  - Code: [python.md, reference.md, extending.md, development.md]
