// The upper half of a disc of radius 1 in a channel of half-width 2. Turned about the axis, it is a sphere in a tube.
// The cells shrink towards the body and its wake, where an elastic stress has thin layers.
//   gmsh -2 -order 4 confined.geo
s = Sqrt(0.5); inlet = -15; outlet = 20;

Point(1) = {0, 0, 0};
Point(2) = {-1, 0, 0}; Point(3) = {-s, s, 0}; Point(4) = {s, s, 0}; Point(5) = {1, 0, 0};
Point(6) = {-2, 0, 0}; Point(7) = {-2, 2, 0}; Point(8) = {2, 2, 0}; Point(9) = {2, 0, 0};
Point(10) = {inlet, 0, 0}; Point(11) = {inlet, 2, 0}; Point(12) = {outlet, 2, 0}; Point(13) = {outlet, 0, 0};

Circle(1) = {2, 1, 3}; Circle(2) = {3, 1, 4}; Circle(3) = {4, 1, 5};
Line(4) = {6, 7}; Line(5) = {7, 8}; Line(6) = {8, 9};
For k In {0:3}
  Line(7 + k) = {2 + k, 6 + k};
EndFor
Line(11) = {6, 10}; Line(12) = {10, 11}; Line(13) = {7, 11};
Line(14) = {8, 12}; Line(15) = {12, 13}; Line(16) = {9, 13};

For k In {0:2}
  Curve Loop(1 + k) = {1 + k, 8 + k, -(4 + k), -(7 + k)};
EndFor
Curve Loop(4) = {4, 13, -12, -11};
Curve Loop(5) = {16, -15, -14, 6};
For k In {1:5}
  Plane Surface(k) = {k};
EndFor

Transfinite Curve{1, 4, 12} = 4;
Transfinite Curve{2, 5} = 9;
Transfinite Curve{3, 6, 15} = 6 Using Progression 0.6;
Transfinite Curve{7:10} = 6 Using Progression 1.8;
Transfinite Curve{11, 13} = 4 Using Progression 2.5;
Transfinite Curve{14, 16} = 7 Using Progression 1.7;
Transfinite Surface{1:5};
Recombine Surface{1:5};

Physical Curve("inlet") = {12};
Physical Curve("outlet") = {15};
Physical Curve("wall") = {5, 13, 14};
Physical Curve("axis") = {7, 10, 11, 16};
Physical Curve("body") = {1:3};
Physical Surface("fluid") = {1:5};
