# Landau and Squire's exact round jet, from a point force at the origin, seen in a window downstream of it.
geometry: axisymmetric
constants: {a: 1.1}
mesh: {x: [1, 1.5, 2.5], y: [0, 0.4, 1, 2]}
degree: 8
fluid: {viscosity: 1}
boundaries:
  ymin: {type: symmetry}
  window:
    where: y > 0
    velocity: &jet
      - 2*(a*(2*x^2 + y^2) - 2*x*sqrt(x^2 + y^2))/(sqrt(x^2 + y^2)*(a*sqrt(x^2 + y^2) - x)^2)
      - 2*y*(a*x - sqrt(x^2 + y^2))/(sqrt(x^2 + y^2)*(a*sqrt(x^2 + y^2) - x)^2)
exact:
  velocity: *jet
  pressure: 4*(a*x - sqrt(x^2 + y^2))/(sqrt(x^2 + y^2)*(a*sqrt(x^2 + y^2) - x)^2)
