# For conda: conda env create -f environment.yml, then conda activate credit-lab, then credit-lab.
name: credit-lab
channels:
  - conda-forge
dependencies:
  - python=3.11
  - pip
  - pip:
      - -r requirements.txt
      - -e .
