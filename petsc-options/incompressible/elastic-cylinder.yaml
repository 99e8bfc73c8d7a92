# An Oldroyd-B fluid creeps past a cylinder in a channel at Weissenberg number 0.6. The mesh holds the upper half, so the
# drag is twice boundaries.body.force: 117.78, against 132.36 in a Newtonian fluid.
mesh: {file: ../../meshes/confined.msh}
fluid: {model: oldroyd-b, viscosity: 1, solvent_share: 0.59, relaxation_time: 0.6, density: 0}
boundaries:
  inlet: {velocity: [1.5*(1 - y^2/4), 0]}
  wall: {type: wall}
  body: {type: wall}
  axis: {type: symmetry}
  outlet: {type: outflow}
