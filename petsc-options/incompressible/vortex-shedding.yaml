# Schaefer and Turek's benchmark 2D-2: a cylinder in a channel sheds vortices at Re 100. The Strouhal number is 0.1 times
# `frequency`: 0.30184. The drag and lift coefficients are 20 times the force on the cylinder; they reach 3.2274 and 0.9866.
mesh: {file: ../../meshes/shedding.msh}
degree: 6
fluid: {density: 1, viscosity: 1e-3}
boundaries:
  inlet: {velocity: [6*y*(0.41 - y)/0.41^2, 0]}
  walls: {type: wall}
  cylinder: {type: wall}
  outlet: {type: outflow}
ts: {max_time: 6, rtol: 2e-5}   # a cycle forgets the errors on its way, so the default of 1e-6 is not needed
output: {interval: 0.25}
probes:
  wake: {at: [0.5, 0.2]}
