# Schaefer and Turek's benchmark 2D-3: the flow past a cylinder in a channel rises to Re 100 and falls again. The drag and
# lift coefficients are 20 times the force in force_cylinder.csv. They reach 2.950921575 at t = 3.936 and 0.47795 at
# t = 5.693, and at the end the pressure falls by -0.1116 from front to back (John 2004).
mesh: {file: ../../meshes/shedding.msh}
degree: 5
fluid: {density: 1, viscosity: 1e-3}
boundaries:
  inlet: {velocity: [6*y*(0.41 - y)/0.41^2*sin(pi*t/8), 0]}
  walls: {type: wall}
  cylinder: {type: wall}
  outlet: {type: outflow}
ts: {max_time: 8}
probes:
  front: {at: [0.15, 0.2]}
  back: {at: [0.25, 0.2]}
