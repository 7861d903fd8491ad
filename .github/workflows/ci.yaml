# Every step is a script that also runs on a developer's machine. CONTRIBUTING.md lists the
# variables and the secret that a release needs.
name: CI

on:
  push:
    branches-ignore: [add-on]
    tags: ["v*"]
  pull_request:

permissions:
  contents: read

jobs:
  test:
    if: github.ref_type != 'tag'
    runs-on: ubuntu-latest
    timeout-minutes: 60
    container:
      image: debian:12
      # The scripts make Debian roots and network namespaces.
      options: --privileged --init
    steps:
      - name: Install Git, or the checkout has no history
        run: |
          apt-get update && apt-get install -y --no-install-recommends git ca-certificates
          git config --system --add safe.directory "$GITHUB_WORKSPACE"
      - uses: actions/checkout@v6
        with:
          fetch-depth: 0
          persist-credentials: false
      - run: .ci/run

  release:
    if: github.ref_type == 'tag'
    runs-on: ubuntu-latest
    timeout-minutes: 360
    container:
      image: debian:12
      options: --privileged --init
    permissions:
      contents: write
    steps:
      - name: Install Git, or the checkout has no history
        run: |
          apt-get update && apt-get install -y --no-install-recommends git ca-certificates
          git config --system --add safe.directory "$GITHUB_WORKSPACE"
      - uses: actions/checkout@v6
        with:
          fetch-depth: 0
      - run: scripts/release
        env:
          IMAGE: ${{ vars.IMAGE }}
      - run: scripts/full-check --packages build/release/downloads
      - run: scripts/publish "$GITHUB_REF_NAME"
        env:
          REGISTRY_USER: ${{ vars.REGISTRY_USER }}
          REGISTRY_PASSWORD: ${{ secrets.REGISTRY_PASSWORD }}
          GH_TOKEN: ${{ github.token }}
