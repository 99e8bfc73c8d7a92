# Oil through a 90 degree bend in a pipe of 10 mm bore, at Re = 100, from a geometry that Gmsh meshes.
# The mean pressure at the inlet is the pressure drop. A straight pipe of the same length would take 1298 Pa.
mesh: {file: ../../meshes/bend.geo, scale: 1e-3}
degree: 3
fluid: {density: 900, viscosity: 0.06}
boundaries:
  inlet: {velocity: [4/3 * (1 - (y^2 + z^2) / 0.005^2), 0, 0]}
  outlet: {type: outflow}
  wall: {type: wall}
probes:
  exit: {from: [0.015, 0.025, 0], to: [0.025, 0.025, 0]}
