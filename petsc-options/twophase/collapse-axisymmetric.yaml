# An air bubble collapses in water at 353 bar: one half in 2D.
# The pressure rises smoothly from the bubble to the far field. The radius follows from volume_air in history.csv;
# the Keller-Miksis equation puts its first minimum at 0.5261 microseconds.
constants: {r0: 1e-4, far: 353e5, inside: 1e5}
grid:
  geometry: axisymmetric
  cells: [84, 84]
  upper: [30*r0, 30*r0]
  stretch: {to: [1.2*r0, 1.2*r0], growth: 1.08}
fluids:
  air: {gamma: 1.4}
  water: {gamma: 2.35, pinf: 1e9}
regions:
  liquid: {density: {water: 1000}, pressure: far + (inside - far)*r0/sqrt(x^2 + y^2)}
  bubble: {where: sqrt(x^2 + y^2) < r0, density: {air: 1}, pressure: inside}
boundaries: {xmin: {type: symmetry}}
ts: {max_time: 6e-7}
