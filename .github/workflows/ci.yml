# This has never run on GitHub. A test validates it against GitHub's schema; see CONTRIBUTING.md.
name: CI

on:
  push:
    branches: [main]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

defaults:
  run:
    shell: bash  # naming it turns on pipefail

jobs:
  test:
    name: Lint and test
    runs-on: ubuntu-24.04
    timeout-minutes: 40
    env:
      # Docker answers on these runners, so the tests would start their servers in containers, which is untried.
      TEST_SERVERS: local
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
      - run: .ci/run

  compose:
    name: Build and smoke-test the Compose stack
    runs-on: ubuntu-24.04
    timeout-minutes: 20
    steps:
      - uses: actions/checkout@v6
      - name: Choose passwords
        run: printf 'POSTGRES_PASSWORD=%s\nREDIS_PASSWORD=%s\n' "$(openssl rand -hex 24)" "$(openssl rand -hex 24)" > .env
      - name: Build the image
        run: docker compose build
      - name: Create a key
        # Without -T, a terminal would merge the command's messages into the key.
        run: |
          key=$(docker compose run --rm -T api kingpost keys create --tenant ci)
          echo "::add-mask::$key"
          echo "KINGPOST_API_KEY=$key" >> "$GITHUB_ENV"
      - name: Start the stack
        run: docker compose up --detach --wait --wait-timeout 180 --scale worker=2
      - name: Solve a model through the queue
        run: python3 .ci/smoke_test.py http://127.0.0.1:8000
      - name: Show the logs
        if: failure()
        run: |
          docker compose ps --all
          docker compose logs --no-color --timestamps
      - name: Stop the stack
        if: always()
        run: docker compose down --volumes
