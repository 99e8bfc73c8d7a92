# Water cools a chip through a finned block of aluminium. The flow is plane, so heat flows are for a metre of depth.
model: flow-heat
mesh:
  x: [0, 5, 9, 10, 11, 12, 14, 15, 16, 17, 19, 20, 21, 22, 25, 30, 37, 46, 58]
  y: [-3, -2, 0, 1, 2.4, 3, 3.6, 5]
  scale: 1e-3
stabilisation: supg # the water carries heat far faster than it conducts, which would ring in cells this long
fluid:
  density: 998
  heat_capacity: 4180
  conductivity: 0.6
  viscosity: 2.414e-5*10^(247.8/(T - 140))
regions:
  chip: {where: y < -2 mm && x > 12 mm && x < 19 mm, solid: true, conductivity: 130, heat_source: 1e8}
  board: {where: (y < -2 mm && (x < 12 mm || x > 19 mm)) || (y < 0 && (x < 10 mm || x > 21 mm)),
          solid: true, conductivity: 0.3}
  fins: {where: "y > -2 mm && x > 10 mm && x < 21 mm && (y < 0 || (y < 3 mm && mod(x, 5 mm) < 1 mm))",
         solid: true, conductivity: 200}
boundaries:
  xmin: {mean_speed: 1 cm/s, temperature: 20 degC}
  xmax: {type: outflow}
  ymax: {type: wall}
