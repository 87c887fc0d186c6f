format_version: 1
side_m: 2e1
species: no
stems: [4, 8]
