// The ring between radii 1 and 2, unstructured: triangles above y = 0 and quadrilaterals, clockwise, below.
//   gmsh -2 -order 4 annulus.geo
size = 0.8;
Point(1) = {0, 0, 0, size};
For k In {0:3}
  Point(2 + k) = {Cos(k * Pi / 2), Sin(k * Pi / 2), 0, size / 2};
  Point(6 + k) = {2 * Cos(k * Pi / 2), 2 * Sin(k * Pi / 2), 0, size};
EndFor
For k In {0:3}
  Circle(1 + k) = {2 + k, 1, 2 + (k + 1) % 4};
  Circle(5 + k) = {6 + k, 1, 6 + (k + 1) % 4};
EndFor
Line(9) = {2, 6}; Line(10) = {4, 8};
Curve Loop(1) = {9, 5, 6, -10, -2, -1}; Plane Surface(1) = {1};
Curve Loop(2) = {9, -8, -7, -10, 3, 4}; Plane Surface(2) = {2};
Recombine Surface{2};

Physical Curve("inner") = {1:4};
Physical Curve("outer") = {5:8};
Physical Surface("fluid") = {1, 2};
