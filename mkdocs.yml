site_name: pmucp
site_description: Place phasor measurement units in power grids and prove the placement optimal
site_dir: build/site
use_directory_urls: false
hooks: [scripts/manual/hooks.py]
extra_css: [site.css]
plugins: [search]

theme:
  name: material
  font: false
  features: [navigation.sections, navigation.footer, content.code.copy, search.highlight]

markdown_extensions:
  - tables
  - sane_lists
  - toc:
      permalink: true
      # The anchors that GitHub gives, so that one link works in the repository and on the site.
      slugify: !!python/object/apply:pymdownx.slugs.slugify {kwds: {case: lower}}
  - pymdownx.highlight
  - pymdownx.superfences:
      custom_fences:
        - {name: mermaid, class: mermaid, format: !!python/name:pymdownx.superfences.fence_code_format }

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

nav:
  - Home: index.md
  - For planners:
      - Tutorial: tutorial.md
      - scenarios.md
      - planning.md
      - Changing a plan: changing.md
      - formats.md
      - tables.md
      - contingency-files.md
      - rules.md
      - Accuracy: accuracy.md
      - results.md
      - pictures.md
      - certificates.md
  - For researchers:
      - python.md
      - studies.md
      - Heuristics: heuristics.md
      - encodings.md
      - Mutual information: information.md
      - generators.md
      - benchmarks.md
  - For contributors:
      - contributing.md
      - architecture.md
      - extending.md
  - Reference:
      - Commands: reference/commands.md
      - Scenario keys: reference/keys.md
      - Python API: reference/python.md
      - glossary.md
