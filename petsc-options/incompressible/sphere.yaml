# A sphere at Re 100 in a large free stream, refined until its drag is known to a thousandth.
# The drag coefficient is boundaries.body.force.0 / (pi/8), about 1.088.
geometry: axisymmetric
mesh: {file: ../../meshes/sphere.msh}
adapt: {goal: boundaries.body.force.0, tolerance: 1e-3}
fluid: {viscosity: 0.01}
boundaries:
  body: {type: wall}
  far: {velocity: [1, 0]}
  out: {type: outflow}
