# A square of air heated from below at Ra 1e4. Air at rest is a solution too, but an unstable one; the disturbance in
# `initial` leads to the roll that is seen. ymin.heat_flow is the Nusselt number: 2.158.
model: flow-heat
constants: {ra: 1e4}
mesh: {x: [0, 0.1, 0.5, 0.9, 1], y: [0, 0.1, 0.5, 0.9, 1]}
fluid: {viscosity: 0.71, conductivity: 1, expansion: ra*0.71}
gravity: [0, -1]
initial: {temperature: 1 - y + 0.1*cos(pi*x)*sin(pi*y)}
boundaries:
  ymin: {type: wall, temperature: 1}
  ymax: {type: wall, temperature: 0}
  xmin: {type: wall}
  xmax: {type: wall}
