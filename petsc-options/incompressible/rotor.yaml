# A disc of 100 mm turns at 60 rpm in a closed casing of oil. The torque on `rotor` is what its drive must overcome.
geometry: axisymmetric
constants: {omega: 2*pi}
mesh:
  x: [0, 3, 7, 9, 10, 12, 14, 15, 17, 21, 24]
  y: [0, 20, 35, 45, 49, 50, 51, 54, 58, 60]
  scale: 1e-3
fluid: {density: 870, viscosity: 0.03}
regions:
  rotor: {where: y < 50 mm && x > 10 mm && x < 14 mm, solid: true}
boundaries:
  rotor: {velocity: [0, 0, omega*y]}
  xmin: {type: wall}
  xmax: {type: wall}
  ymax: {type: wall}
probes:
  gap: {from: [0, 40 mm], to: [10 mm, 40 mm]}
