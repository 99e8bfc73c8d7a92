# Kovasznay's exact flow behind a grid, at Re 40. Add -scan_key degree -scan_values 4,6,8,10,12 to see the error fall.
constants: {k: 20 - sqrt(400 + 4*pi^2)}
mesh: {x: [-0.5, 0.25, 1], y: [-0.5, 0, 0.5, 1, 1.5]}
degree: 8
fluid: {viscosity: 1/40}
boundaries:
  all:
    where: 1
    velocity: [1 - exp(k*x)*cos(2*pi*y), k/(2*pi)*exp(k*x)*sin(2*pi*y)]
exact:
  velocity: [1 - exp(k*x)*cos(2*pi*y), k/(2*pi)*exp(k*x)*sin(2*pi*y)]
  pressure: (1 - exp(2*k*x))/2
probes:
  wake: {from: [0, -0.5], to: [0, 1.5]}
