// A quarter of the ring between radii 1 and 2. The curve `inner` is also in `arcs`, and the surface in two groups.
// Each file is named after its options, as in:
//   gmsh -2 sector.geo -setnumber quads 1 -order 3 -format msh22 -bin -o quads-3-msh22-bin.msh
// `open` adds -setnumber Mesh.SecondOrderIncomplete 1, and `all` -save_all -save_parametric.
DefineConstant[quads = 0];
Point(1) = {0, 0, 0}; Point(2) = {1, 0, 0}; Point(3) = {2, 0, 0}; Point(4) = {0, 2, 0}; Point(5) = {0, 1, 0};
Line(1) = {2, 3}; Circle(2) = {3, 1, 4}; Line(3) = {4, 5}; Circle(4) = {5, 1, 2};
Curve Loop(1) = {1:4};
Plane Surface(1) = {1};
Transfinite Curve{1, 3} = 2;
Transfinite Curve{2, 4} = 4;
Transfinite Surface{1};
If (quads)
  Recombine Surface{1};
EndIf
Physical Curve("arcs", 10) = {2, 4};
Physical Curve("inner", 11) = {-4};
Physical Curve("côté chaud", 12) = {2};
Physical Curve(13) = {1};
Physical Point("tip", 20) = {2};
Physical Surface("fluid", 30) = {1};
Physical Surface("everything", 31) = {1};
