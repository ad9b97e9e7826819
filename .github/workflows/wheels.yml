name: Wheels

on:
  workflow_dispatch:
  push:
    tags: ["v*"]

permissions:
  contents: read

jobs:
  wheels:
    strategy:
      fail-fast: false
      matrix:
        include:
          - { name: cpu-x86_64, runner: ubuntu-24.04 }
          - { name: cpu-aarch64, runner: ubuntu-24.04-arm }
          - { name: cuda-x86_64, runner: ubuntu-24.04, cuda: true }
    runs-on: ${{ matrix.runner }}
    timeout-minutes: 120
    steps:
      - uses: actions/checkout@v4
      - name: Add CUDA to the build
        if: matrix.cuda
        run: |
          cat >> "$GITHUB_ENV" <<'END'
          CIBW_ENVIRONMENT=PATH=$PATH:/usr/local/cuda/bin
          CIBW_BEFORE_BUILD=dnf config-manager --add-repo https://developer.download.nvidia.com/compute/cuda/repos/rhel8/x86_64/cuda-rhel8.repo && dnf install -y cuda-nvcc-13-0 cuda-cudart-devel-13-0 cuda-nvrtc-devel-13-0 libcublas-devel-13-0 libcusolver-devel-13-0 libcusparse-devel-13-0
          END
      - run: pipx run 'cibuildwheel>=4,<5' --output-dir wheels
      - uses: actions/upload-artifact@v4
        with:
          name: ${{ matrix.name }}
          path: wheels/*.whl
