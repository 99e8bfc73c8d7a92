// A pipe that narrows abruptly from radius 2 to radius 1, in millimetres; x is the axis. Coarse triangles.
//   gmsh -2 contraction.geo
Point(1) = {-6, 0, 0, 2}; Point(2) = {8, 0, 0, 1.5}; Point(3) = {8, 1, 0, 1.5};
Point(4) = {0, 1, 0, 0.8}; Point(5) = {0, 2, 0, 1}; Point(6) = {-6, 2, 0, 2};
For k In {1:6}
  Line(k) = {k, k % 6 + 1};
EndFor
Curve Loop(1) = {1:6};
Plane Surface(1) = {1};

Physical Curve("axis") = {1};
Physical Curve("outlet") = {2};
Physical Curve("wall") = {3:5};
Physical Curve("inlet") = {6};
Physical Point("lip") = {4};
Physical Surface("fluid") = {1};
