# All that scripts/run and scripts/test need, without root. See docs/installing.md.
name: lapse
channels:
  - conda-forge
  - nodefaults
dependencies:
  - binutils
  - gcc
  - gxx
  - cmake >=3.25
  - ninja
  - pkg-config
  - mpich
  - fftw
  - hdf5
  - gsl
  - fmt
  - healpix_cxx >=3.80
  - cfitsio
  - libpng
  - zlib
  - eigen >=3.4
  - cli11
  - nlohmann_json
  # What pip needs to compile CLASS, and what CLASS imports. The pinned test packages have wheels for this Python.
  - make
  - python 3.12.*
  - pip
  - numpy
  - scipy
  # Tests and benchmarks
  - gtest
  - gmock
  - rapidcheck
  - benchmark
  - libboost-devel
  - h5py
  - healpy
  - matplotlib-base
