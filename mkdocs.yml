site_name: lrpsim
site_description: A testbed for location routing under uncertainty
use_directory_urls: false
strict: true
validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

theme:
  name: material
  font: false # the default fonts come from another host
  palette:
    primary: blue grey
    accent: blue
  features: [content.code.copy, navigation.footer, navigation.sections, search.highlight, toc.follow]
extra_css: [site.css]
extra:
  generator: false

plugins:
  - search:
      separator: '[\s\-_,:!=\[\]()"`/]+|\.(?!\d)'
hooks: [tools/site_hooks.py]
markdown_extensions:
  - tables
  - pymdownx.highlight
  - pymdownx.superfences
  - toc:
      permalink: true
      toc_depth: 3

not_in_nav: |
  studies-*
nav:
  - Home: index.md
  - Tutorials:
      - The app: app.md
      - For planners: tutorial.md
      - For researchers: tutorial-research.md
  - Concepts:
      - How lrpsim works: concepts.md
      - Glossary: glossary.md
  - Guides:
      - Your own data: own-data.md
      - Order histories and forecasts: history.md
      - Fleets, time windows and trips: fleets.md
      - Paid time, volumes and breaks: distributor.md
      - Pickups, open routes, shifts and rush hours: route-rules.md
      - Daily routes: daily.md
      - Real roads: roads.md
      - Fuzzy demand and controllers: fuzzy.md
      - Results for a client: client-results.md
      - New sites: new-sites.md
      - How many depots: curve.md
      - One network for a week: week.md
      - Named scenarios: named-scenarios.md
      - Robustness: robustness.md
      - The player: player.md
      - What if: what-if.md
      - A lower bound: bound.md
      - Analysing traces: traces.md
      - Your own decisions and worlds: own-decisions.md
      - Your own method: own-method.md
      - Studies: studies.md
  - Reference:
      - Commands: commands.md
      - Settings: scenario.md
      - Input tables: tables.md
      - Python API: api.md
      - Dispatchers and processes: dispatchers.md
      - The Gymnasium environment: environment.md
      - File formats: formats.md
      - The model: model.md
      - Mathematical formulation: formulation.md
      - Search methods: search.md
  - Evidence:
      - Benchmarks: benchmarks.md
      - The paper, reproduced: paper.md
      - Further measurements: benchmarks-README.md
  - Project:
      - Changelog: CHANGELOG.md
      - Contributing: CONTRIBUTING.md
