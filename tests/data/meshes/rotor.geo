// The gap between two cylinders of radii 1 and 2, about the axis x = 3, y = 0: flat, or half a unit deep.
// With -setnumber cells 1 it is of prisms, and with 2 of hexahedra.
DefineConstant[deep = 1, cells = 0];
Point(9) = {3, 0, 0};
For k In {0:3}
  Point(1 + k) = {3 + Cos(k * Pi / 2), Sin(k * Pi / 2), 0, 0.6};
  Point(5 + k) = {3 + 2 * Cos(k * Pi / 2), 2 * Sin(k * Pi / 2), 0, 0.9};
  Line(9 + k) = {1 + k, 5 + k};
EndFor
For k In {0:3}
  Circle(1 + k) = {1 + k, 9, 1 + (k + 1) % 4};
  Circle(5 + k) = {5 + k, 9, 5 + (k + 1) % 4};
  Curve Loop(1 + k) = {9 + k, 5 + k, -9 - (k + 1) % 4, -1 - k};
  Plane Surface(1 + k) = {1 + k};
EndFor
If (cells == 2)
  Transfinite Curve {1:8} = 4;
  Transfinite Curve {9:12} = 3;
  Transfinite Surface {1:4};
  Recombine Surface {1:4};
EndIf
If (deep && cells)
  Extrude {0, 0, 0.5} {Surface{1:4}; Layers{1}; Recombine;}
ElseIf (deep)
  Extrude {0, 0, 0.5} {Surface{1:4};}
EndIf
