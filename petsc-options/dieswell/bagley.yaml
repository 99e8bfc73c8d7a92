# A Bagley plot: the pressure that drives a thinning melt through capillaries of four lengths.
geometry: axisymmetric
barrel: {size: 15 mm}
die: {size: 1 mm}
mass_flow: 30 g/h
accuracy: 1e-3
fluid: {model: cross, viscosity: 4 kPa s, time_constant: 0.2 s, index: 0.35, density: 760}
scan: {key: die.length, values: [4 mm, 8 mm, 16 mm, 32 mm]}
