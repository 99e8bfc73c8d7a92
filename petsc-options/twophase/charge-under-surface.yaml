# One kilogram of TNT explodes 0.6 m under the surface of the sea. The shock comes back from the surface as a tension,
# which cuts off the pressure at the gauge, and the water above the charge rises in a dome. x points upwards.
constants: {depth: 0.6 m, radius: 52.712 mm}
grid:
  geometry: axisymmetric
  cells: [168, 114]
  lower: [-2.5 m, 0]
  upper: [1.2 m, 2.5 m]
  stretch: {from: [-1 m, 0], to: [0.2 m, 0.8 m], growth: 1.15}
fluids:
  air: {}
  water: {library: water-mie-gruneisen}
  tnt: {}
gravity: [-9.81, 0]
regions:
  sky: {density: {air: 1.2}, pressure: 101325 - 1.2*9.81*x}
  sea: {where: x < 0, density: {water: 1000}, pressure: 101325 - 1000*9.81*x}
  # Burnt at constant volume: 7 GJ/m^3 at the density of the solid.
  charge: {where: (x + depth)^2 + y^2 < radius^2, density: {tnt: 1630}, pressure: 8.3837 GPa}
sharpen: 2
probes:
  gauge: {at: [-0.3 m, 0.6 m]}
ts: {max_time: 0.8 ms}
output:
  interval: 0.05 ms
  fields: [density, velocity, pressure, fraction_water, fraction_tnt, schlieren, peak_pressure, impulse]
