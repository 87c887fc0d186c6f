format_version: 1
chapter: sample.ipynb
parameters:
  stems: [4, 8]
cases:
  - {species: "=oak"}
grid:
  side_m: [10, 20, 0]
