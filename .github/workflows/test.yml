name: Test

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  test:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, windows-latest, macos-latest]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 60
    env:
      OMP_NUM_THREADS: "1"
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-python@v6
        with:
          python-version: "3.12"
      - name: Install as the README says
        run: python -m pip install ".[app]"
      - name: Assess a simulated stock
        run: srgp assess example:sim-salmon-1 --seed 1 --out results/first
      - name: Install the tools
        run: python -m pip install -e ".[dev]"
      - name: Build the site
        run: python -m sphinx -W -c docs/site . build/site
      - name: Test
        run: pytest -q -n auto --dist loadgroup
        env:
          CI: "" # The real data sets are not in the repository, so their tests may skip here.
