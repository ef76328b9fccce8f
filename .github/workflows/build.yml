name: Build

on:
  push:
    branches: [main]
    tags: ["v*"]
  pull_request:

permissions:
  contents: read

defaults:
  run:
    shell: bash

jobs:
  # Debian 12 is the oldest system that is supported, and a package needs the C library that it was built on.
  linux:
    runs-on: ubuntu-latest
    container:
      image: rust:1-bookworm
      # Something has to reap the tests' servers.
      options: --init
    steps:
      - uses: actions/checkout@v4
      - uses: Swatinem/rust-cache@v2
      - run: scripts/test
      - run: scripts/package
      - run: apt-get install -y ./dist/*.deb && tonescope beats --demo --seconds 1
      - run: python3 scripts/check-scenes.py tonescope vulkan scenes
      - uses: actions/upload-artifact@v4
        with:
          name: package-linux
          path: dist/

  # In the repository's settings, Pages must have GitHub Actions as its source.
  web:
    if: github.ref == 'refs/heads/main'
    needs: linux
    runs-on: ubuntu-latest
    permissions:
      contents: read
      pages: write
      id-token: write
    environment:
      name: github-pages
      url: ${{ steps.deployment.outputs.page_url }}
    concurrency: pages
    steps:
      - uses: actions/checkout@v4
      - run: rustup update stable
      - uses: Swatinem/rust-cache@v2
      - run: scripts/web
      - uses: actions/upload-pages-artifact@v3
        with:
          path: dist/web
      - id: deployment
        uses: actions/deploy-pages@v4

  desktop:
    strategy:
      fail-fast: false
      matrix:
        os: [macos-latest, windows-latest]
    runs-on: ${{ matrix.os }}
    steps:
      - uses: actions/checkout@v4
      - run: rustup update stable
      - uses: Swatinem/rust-cache@v2
      # The decoders' tests make their files with ffmpeg.
      - if: runner.os == 'macOS'
        run: brew install ffmpeg-full && echo "$(brew --prefix ffmpeg-full)/bin" >>"$GITHUB_PATH"
      - if: runner.os == 'Windows'
        run: choco install ffmpeg --no-progress
      # Every test but those of tests/app, which need Linux's servers and leave themselves out.
      - run: cargo test --locked --workspace --no-fail-fast
      - run: scripts/package
      - if: runner.os == 'macOS'
        run: |
          program=dist/Tonescope.app/Contents/MacOS/tonescope
          $program beats --demo --seconds 1
          python3 scripts/check-scenes.py $program metal scenes
      - if: runner.os == 'Windows'
        run: |
          program=$(realpath dist/*-windows/tonescope.com)
          "$program" beats --demo --seconds 1
          python scripts/check-scenes.py "$program" dx12 scenes
      - if: always()
        uses: actions/upload-artifact@v4
        with:
          name: scenes-${{ matrix.os }}
          path: scenes/*.png
      - uses: actions/upload-artifact@v4
        with:
          name: package-${{ matrix.os }}
          path: dist/*.zip

  ios-link:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
      - run: rustup update stable
      - uses: Swatinem/rust-cache@v2
      - run: ./build-ios.sh link

  ios-simulator:
    runs-on: macos-latest
    steps:
      - uses: actions/checkout@v4
      - run: rustup update stable
      - uses: Swatinem/rust-cache@v2
      - run: brew install xcodegen
      - run: ./build-ios.sh simulator --test
      - if: always()
        uses: actions/upload-artifact@v4
        with:
          name: simulator
          path: |
            dist/simulator.png
            ~/Library/Logs/DiagnosticReports/Tonescope*

  release:
    if: startsWith(github.ref, 'refs/tags/v')
    needs: [linux, desktop]
    runs-on: ubuntu-latest
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v4
        with:
          pattern: package-*
          merge-multiple: true
          path: dist
      - run: gh release create "$GITHUB_REF_NAME" dist/* --repo "$GITHUB_REPOSITORY" --generate-notes
        env:
          GH_TOKEN: ${{ github.token }}
