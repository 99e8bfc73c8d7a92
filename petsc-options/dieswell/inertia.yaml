# A round jet with surface tension: as the Reynolds number grows it stops swelling and contracts, towards sqrt(3)/2.
geometry: axisymmetric
capillary: 1
scan: {key: reynolds, values: [0, 1, 2, 5, 10, 20, 50, 100]}
