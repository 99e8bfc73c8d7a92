# The checkpoint beside this file was written by Runnel 0.1.0, part of the way through adapting. Neither may change.
# Heat in a plate whose lower edge is held on one half and insulated on the other: T is singular at the origin.
model: heat
mesh: {x: [-1, 0, 1], y: [0, 1]}
degree: 4
fluid: {conductivity: 1}
boundaries:
  held:
    where: y > 0 || x > 0
    temperature: sqrt((sqrt(x^2 + y^2) - x)/2)
exact: {temperature: sqrt((sqrt(x^2 + y^2) - x)/2)}
adapt: {tolerance: 1e-4}
