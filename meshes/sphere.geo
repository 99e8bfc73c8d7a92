// Half of a meridian plane round a sphere of unit diameter, with the far field 50 diameters off. It is coarse.
//   gmsh -2 -order 4 sphere.geo
far = 50; size = 0.5;
Point(1) = {0, 0, 0};
Point(2) = {0.5, 0, 0, size}; Point(3) = {0, 0.5, 0, size}; Point(4) = {-0.5, 0, 0, size};
Point(5) = {far, 0, 0, far/2}; Point(6) = {far, far, 0, far/2}; Point(7) = {-far, far, 0, far/2};
Point(8) = {-far, 0, 0, far/2};
Circle(1) = {2, 1, 3}; Circle(2) = {3, 1, 4};
Line(3) = {2, 5}; Line(4) = {5, 6}; Line(5) = {6, 7}; Line(6) = {7, 8}; Line(7) = {8, 4};
Curve Loop(1) = {3:7, -2, -1};
Plane Surface(1) = {1};
Recombine Surface{1};

Physical Curve("body") = {1, 2};
Physical Curve("axis") = {3, 7};
Physical Curve("out") = {4};
Physical Curve("far") = {5, 6};
Physical Surface("fluid") = {1};
