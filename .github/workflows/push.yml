name: push

on: [push, pull_request]

permissions:
  contents: read

jobs:
  test:
    runs-on: ubuntu-latest
    container: debian:12
    timeout-minutes: 90
    steps:
      # The tests read the history, which the checkout keeps only if git is there.
      - run: apt-get update -qq && apt-get install -y -qq git ca-certificates python3
      - uses: actions/checkout@v4
        with:
          fetch-depth: 0
      - run: git config --global --add safe.directory "$PWD" && .ci/run
