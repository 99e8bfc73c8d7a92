# Smith and Hutton's problem: a sharp step in temperature is carried round a bend. The Peclet number is
# 1 / conductivity; the exact solution is that of no conduction.
model: heat
mesh: {x: [-1, -0.5, 0, 0.5, 1], y: [0, 0.5, 1]}
degree: 8
fluid: {conductivity: 1e-6}
velocity: [2*y*(1 - x^2), -2*x*(1 - y^2)]
boundaries:
  inlet: {part: ymin, where: x < 0, temperature: 1 + tanh(10*(2*x + 1))}
  xmin: {temperature: 1 - tanh(10)}
  xmax: {temperature: 1 - tanh(10)}
  ymax: {temperature: 1 - tanh(10)}
exact: {temperature: 1 + tanh(10*(1 - 2*sqrt(1 - (1 - x^2)*(1 - y^2))))}
probes:
  outlet: {from: [0.1, 0], to: [0.9, 0], points: 9}
