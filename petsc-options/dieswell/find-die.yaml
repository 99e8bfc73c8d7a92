# Which die gives a strand of 3 mm at 20 cm^3/s? The answer is die_size.
geometry: axisymmetric
extrudate: {size: 3e-3}
flow_rate: 20e-6
die: {length: 0.015}
fluid: {viscosity: 1, density: 1260, surface_tension: 0.063}
