# Schaefer and Turek's benchmark 2D-1: a cylinder in a channel at Re 20. The drag and lift coefficients are 500 times
# boundaries.cylinder.force: 5.579535 and 0.0106189. The pressure falls by 0.117520 from front to back.
mesh: {file: ../../meshes/cylinder.msh}
degree: 8
fluid: {density: 1, viscosity: 1e-3}
boundaries:
  inlet: {velocity: [1.2*y*(0.41 - y)/0.41^2, 0]}
  walls: {type: wall}
  cylinder: {type: wall}
  outlet: {type: outflow}
probes:
  front: {at: [0.15, 0.2]}
  back: {at: [0.25, 0.2]}
