# An exact flow of Kovasznay's kind on a curved mesh of triangles and quadrilaterals, with mixed degrees.
constants: {p: 5, w: 2, k: 5 - sqrt(25 + w^2)}
mesh: {file: ../../meshes/annulus.msh}
degree: p + (sin(7*x) > 0) + (sin(5*y) > 0)
fluid: {viscosity: 0.1}
boundaries:
  all:
    where: 1
    velocity: [1 - exp(k*x)*cos(w*y), k/w*exp(k*x)*sin(w*y)]
exact:
  velocity: [1 - exp(k*x)*cos(w*y), k/w*exp(k*x)*sin(w*y)]
  pressure: (1 - exp(2*k*x))/2
