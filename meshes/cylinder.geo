// The channel and disc of Schaefer and Turek's benchmark 2D-1, as curved quadrilaterals in blocks.
//   gmsh -2 -order 4 cylinder.geo
r = 0.05; cx = 0.2; cy = 0.2; h = 0.41; s = r / Sqrt(2);

Point(1) = {cx, cy, 0};
Point(2) = {cx - s, cy - s, 0}; Point(3) = {cx + s, cy - s, 0};
Point(4) = {cx + s, cy + s, 0}; Point(5) = {cx - s, cy + s, 0};
Point(6) = {0, 0, 0}; Point(7) = {0.4, 0, 0}; Point(8) = {0.4, h, 0}; Point(9) = {0, h, 0};
Point(10) = {2.2, 0, 0}; Point(11) = {2.2, h, 0};

For k In {0:3}
  next = (k + 1) % 4;
  Circle(1 + k) = {2 + k, 1, 2 + next};
  Line(5 + k) = {6 + k, 6 + next};
  Line(9 + k) = {2 + k, 6 + k};
EndFor
Line(13) = {7, 10}; Line(14) = {10, 11}; Line(15) = {8, 11};

For k In {0:3}
  Curve Loop(1 + k) = {9 + k, 5 + k, -(9 + (k + 1) % 4), -(1 + k)};
  Plane Surface(1 + k) = {1 + k};
EndFor
Curve Loop(5) = {13, 14, -15, -6};
Plane Surface(5) = {5};

Transfinite Curve{1:8, 14} = 5;
Transfinite Curve{9:12} = 4 Using Progression 2.2;
Transfinite Curve{13, 15} = 6 Using Progression 1.6;
Transfinite Surface{1:5};
Recombine Surface{1:5};

Physical Curve("inlet") = {8};
Physical Curve("outlet") = {14};
Physical Curve("walls") = {5, 7, 13, 15};
Physical Curve("cylinder") = {1:4};
Physical Surface("fluid") = {1:5};
