# A shear-thinning polymer solution is pushed through a 2:1 pipe contraction by a pressure of 2 kPa.
geometry: axisymmetric
mesh:
  file: ../../meshes/contraction.msh
  scale: 1e-3
  corners: {lip: {layers: 3}}
degree: 5
fluid: {model: carreau-yasuda, density: 1000, viscosity: 5, infinite_viscosity: 1e-3, time_constant: 0.5, index: 0.45}
boundaries:
  inlet: {type: outflow, pressure: 2000}
  outlet: {type: outflow}
  wall: {type: wall}
