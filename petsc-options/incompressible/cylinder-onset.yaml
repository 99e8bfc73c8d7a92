# Where the steady flow past a cylinder in a channel begins to shed vortices: stability.growth_rate changes its sign at
# Re 48.97, with a frequency of 2.683. It needs a build with SLEPc.
constants: {re: 50}
mesh: {file: ../../meshes/shedding.msh}
degree: 6
fluid: {density: 1, viscosity: 0.1/re}
boundaries:
  inlet: {velocity: [6*y*(0.41 - y)/0.41^2, 0]}
  walls: {type: wall}
  cylinder: {type: wall}
  outlet: {type: outflow}
stability: {modes: 1}
scan: {key: constants.re, values: [45, 48, 51]}
