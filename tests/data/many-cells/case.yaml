# Release 1 wrote checkpoint.h5 after the first stage, on its way to degree 6, with -wall_time 0.
model: burgers
mesh: {x: [0, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 1], refine: 4}
fluid: {viscosity: 0.2}
boundaries:
  xmin: {velocity: tanh(1.25)}
  xmax: {velocity: -tanh(1.25)}
probes: {spot: {at: 0.3}}
