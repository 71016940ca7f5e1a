# From the project's folder: conda env create -f environment.yml
name: crlib
channels:
  - conda-forge
dependencies:
  - python>=3.11,<3.16  # those for which every version in constraints.txt has a wheel
  - pip
  - pip:
      - --constraint constraints.txt
      - --editable .[lab,test]
