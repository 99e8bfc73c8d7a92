# An air bubble collapses in water at 353 bar: one octant in 3D.
# The pressure rises smoothly from the bubble to the far field. The radius follows from volume_air in history.csv;
# the Keller-Miksis equation puts its first minimum at 0.5261 microseconds.
constants: {r0: 1e-4, far: 353e5, inside: 1e5}
grid:
  geometry: cartesian
  cells: [48, 48, 48]
  upper: [30*r0, 30*r0, 30*r0]
  stretch: {to: [1.2*r0, 1.2*r0, 1.2*r0], growth: 1.14}
fluids:
  air: {gamma: 1.4}
  water: {gamma: 2.35, pinf: 1e9}
regions:
  liquid: {density: {water: 1000}, pressure: far + (inside - far)*r0/sqrt(x^2 + y^2 + z^2)}
  bubble: {where: sqrt(x^2 + y^2 + z^2) < r0, density: {air: 1}, pressure: inside}
boundaries: {xmin: {type: symmetry}, ymin: {type: symmetry}, zmin: {type: symmetry}}
ts: {max_time: 4.3e-7}
