# Oil passes through a filter cartridge: into its bore, which is capped, out through its porous wall, and on round it.
geometry: axisymmetric
mesh:
  x: [0, 12, 18, 20, 23, 35, 50, 57, 60, 62, 65, 72, 85, 105]
  y: [0, 5, 7.3, 8, 8.7, 11.3, 12, 12.7, 15, 18]
  scale: 1e-3
degree: 5
fluid: {density: 870, viscosity: 0.03}
regions:
  cartridge: {where: x > 20 mm && x < 60 mm && y > 8 mm && y < 12 mm, permeability: 2e-9}
  housing: {where: x < 20 mm && y > 8 mm, solid: true}
  cap: {where: x > 60 mm && x < 62 mm && y < 12 mm, solid: true}
boundaries:
  xmin: {flow_rate: 2 l/min}
  xmax: {type: outflow}
  ymax: {type: wall}
probes:
  wall: {from: [20 mm, 10 mm], to: [60 mm, 10 mm]}
