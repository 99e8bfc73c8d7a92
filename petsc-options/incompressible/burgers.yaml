# Winterscheidt's first example: a thin layer at x = 1, resolved by the degree of the last cell alone.
# Try -upwind 0.01.
model: burgers
constants: {last: 8}
mesh: {x: [0, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 1]}
degree: "x > 0.9 ? last : 2"
fluid: {viscosity: 0.01}
boundaries:
  xmin: {velocity: [1]}
  xmax: {velocity: [0]}
exact: {velocity: [tanh(50*(1 - x))]}
