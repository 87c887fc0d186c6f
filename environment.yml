# conda env create -f environment.yml
# The packages come from the lock that make uses, so both routes give the same numbers.
name: forestsampling
channels:
  - conda-forge
dependencies:
  - python=3.11
  - pip
  - pip:
      - -r requirements.lock
      - -e .
