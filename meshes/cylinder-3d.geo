// Schaefer and Turek's channel with a cylinder across it (3D-1Z), in curved tetrahedra.
// With -setnumber layers 2, that many layers of prisms lie on both side walls.
DefineConstant[near = 0.016, far = 0.1, layers = 0];
height = 0.41;
radius = 0.05;
skin = 0.03; // the thickness of the prisms on one wall

Point(1) = {0, 0, 0};
Point(2) = {2.5, 0, 0};
Point(3) = {2.5, height, 0};
Point(4) = {0, height, 0};
Point(5) = {0.5, 0.2, 0};
For k In {0:3}
  Line(1 + k) = {1 + k, 1 + (k + 1) % 4};
  Point(11 + k) = {0.5 + radius * Cos(k * Pi / 2), 0.2 + radius * Sin(k * Pi / 2), 0};
EndFor
For k In {0:3}
  Circle(11 + k) = {11 + k, 5, 11 + (k + 1) % 4};
EndFor
Curve Loop(1) = {1:4};
Curve Loop(2) = {11:14};
Plane Surface(1) = {1, 2};

// Each extrusion gives its top, its volume, and a side for each of the eight curves.
If (layers)
  low[] = Extrude {0, 0, skin} {Surface{1}; Layers{layers}; Recombine;};
  middle[] = Extrude {0, 0, height - 2 * skin} {Surface{low[0]};};
  high[] = Extrude {0, 0, skin} {Surface{middle[0]}; Layers{layers}; Recombine;};
  slabs[] = {low[], middle[], high[]};
Else
  slabs[] = Extrude {0, 0, height} {Surface{1};};
EndIf
Physical Volume("fluid") = {};
Physical Surface("inlet") = {};
Physical Surface("outlet") = {};
Physical Surface("walls") = {1, slabs[#slabs[] - 10]};
Physical Surface("cylinder") = {};
For k In {0:#slabs[] - 1:10}
  Physical Volume("fluid") += {slabs[k + 1]};
  Physical Surface("inlet") += {slabs[k + 5]};
  Physical Surface("outlet") += {slabs[k + 3]};
  Physical Surface("walls") += {slabs[k + 2], slabs[k + 4]};
  Physical Surface("cylinder") += {slabs[{k + 6:k + 9}]};
EndFor

// The cells grow with the distance from the cylinder, and faster in the wake's calm end.
Field[1] = MathEval;
Field[1].F = Sprintf("Min(%g + 0.4 * (Sqrt((x - 0.5)^2 + (y - 0.2)^2) - %g), %g * Max(1, x - 0.2))", near, radius, far);
Background Field = 1;
Mesh.MeshSizeExtendFromBoundary = 0;
Mesh.MeshSizeFromPoints = 0;
