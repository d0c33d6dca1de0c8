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
    steps:
      - uses: actions/checkout@v4
      - run: ${{ matrix.script }}

  # Ubuntu 24.04's MPICH is built for PMIx, which its own launcher lacks, so every process there is rank 0 of 1.
  mpich:
    if: github.event_name == 'schedule' || github.event_name == 'workflow_dispatch'
    runs-on: ubuntu-24.04
    container:
      image: rust:1-bookworm
      # The ranks communicate through /dev/shm, which has only 64 MiB by default.
      options: --init --shm-size 1g
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v4
      - run: scripts/test-mpich
