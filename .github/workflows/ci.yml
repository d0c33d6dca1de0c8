name: CI

on:
  push:
    branches: [main]
  pull_request:
  schedule:
    - cron: "0 3 * * 1"
  workflow_dispatch:

permissions:
  contents: read

env:
  RIVERBED_BASES: public

jobs:
  checks:
    runs-on: ubuntu-24.04
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v4
      - run: bash .ci/run

  # Each of these needs a build of its own, so they run weekly and on request.
  installations:
    if: github.event_name == 'schedule' || github.event_name == 'workflow_dispatch'
    runs-on: ubuntu-24.04
    timeout-minutes: 60
    strategy:
      fail-fast: false
      matrix:
        script:
          - scripts/check-install
          - scripts/containers/check-package
          - scripts/containers/check-readme
          - scripts/test-mpich
    steps:
      - uses: actions/checkout@v4
      - run: ${{ matrix.script }}
