name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  checks:
    runs-on: ubuntu-latest
    container: debian:bookworm
    timeout-minutes: 60
    steps:
      - name: Install Git and CUDA
        run: |
          apt-get update -qq
          apt-get install -qq -y --no-install-recommends ca-certificates curl git
          curl -fsSLO https://developer.download.nvidia.com/compute/cuda/repos/debian12/x86_64/cuda-keyring_1.1-1_all.deb
          dpkg -i cuda-keyring_1.1-1_all.deb
          apt-get update -qq
          apt-get install -qq -y --no-install-recommends cuda-{nvcc,cudart-dev,cuobjdump}-13-0 \
            lib{cublas,cusolver,cusparse,curand}-dev-13-0
          echo /usr/local/cuda/bin >> "$GITHUB_PATH"
        shell: bash
      - uses: actions/checkout@v4
      - name: Lint, test and sanitize
        run: |
          git config --global --add safe.directory "$PWD"
          .ci/run
