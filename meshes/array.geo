// The unit cell of a square array of cylinders, with periodic sides.
//   gmsh -2 -order 4 -setnumber fraction 0.3 array.geo
DefineConstant[fraction = 0.3];
a = Sqrt(fraction/Pi/2);
Point(1) = {0, 0, 0};
Point(2) = {-0.5, -0.5, 0}; Point(3) = {0.5, -0.5, 0}; Point(4) = {0.5, 0.5, 0}; Point(5) = {-0.5, 0.5, 0};
Point(6) = {-a, -a, 0}; Point(7) = {a, -a, 0}; Point(8) = {a, a, 0}; Point(9) = {-a, a, 0};
For k In {0:3}
  Line(1 + k) = {2 + k, 2 + (k + 1) % 4};
  Circle(5 + k) = {6 + k, 1, 6 + (k + 1) % 4};
  Line(9 + k) = {6 + k, 2 + k};
EndFor
For k In {0:3}
  Curve Loop(1 + k) = {9 + k, 1 + k, -(9 + (k + 1) % 4), -(5 + k)};
  Plane Surface(1 + k) = {1 + k};
EndFor
Transfinite Curve{1:8} = 5;
Transfinite Curve{9:12} = 3;
Transfinite Surface{1:4};
Recombine Surface{1:4};
Periodic Curve{2} = {-4} Translate{1, 0, 0};
Periodic Curve{3} = {-1} Translate{0, 1, 0};
Physical Curve("bottom") = {1};
Physical Curve("right") = {2};
Physical Curve("top") = {3};
Physical Curve("left") = {4};
Physical Curve("cylinder") = {5:8};
Physical Surface("fluid") = {1:4};
