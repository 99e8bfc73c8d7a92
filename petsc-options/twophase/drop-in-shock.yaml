# A Mach 1.47 shock in air hits a drop of oil, 20 micrometres across. The wind behind it flattens the drop against its
# surface tension and its viscosity, at a Weber number of 74 and an Ohnesorge number of 0.2.
constants: {radius: 10 um, tension: 30 mN/m}
grid:
  geometry: axisymmetric
  cells: [120, 48]
  lower: [-8*radius, 0]
  upper: [16*radius, 8*radius]
  stretch: {from: [-1.5*radius, 0], to: [3.5*radius, 2*radius], growth: 1.12}
fluids:
  air: {viscosity: 1.85e-5 Pa s}
  # Softer than the real oil, which lengthens the steps; the flow in the drop stays far below its sound speed.
  oil: {gamma: 4.4, pinf: 18 MPa, viscosity: 5 mPa s}
surface_tension:
  skin: {between: [oil, air], coefficient: tension}
regions:
  ambient: {fluid: air, pressure: 1 atm, temperature: 20 degC}
  shocked: {where: x < -1.5*radius, shock: {mach: 1.47, into: ambient}}
  drop: {where: x^2 + y^2 < radius^2, density: {oil: 900}, pressure: 1 atm + 2*tension/radius}
boundaries:
  xmin: {type: inflow, shock: {mach: 1.47, into: ambient}}
sharpen: 2
ts: {max_time: 1.5 us}
output:
  interval: 0.1 us
  fields: [density, velocity, pressure, fraction_oil, schlieren, vorticity]
