# Syrup falls 10 cm from a tube of 5 mm: it swells a little, and then gravity draws it thin.
geometry: axisymmetric
die: {size: 5e-3}
flow_rate: 2e-6
gravity: 9.81
fluid: {viscosity: 5, density: 1400, surface_tension: 0.07}
jet: {length: 0.1}
