// The channel and disc of Schaefer and Turek's benchmarks in time: rectangles, and two rings of curved cells round the
// disc, with short cells in its near wake.
//   gmsh -2 -order 4 shedding.geo
r = 0.05; cx = 0.2; cy = 0.2; s = r / Sqrt(2);
xs[] = {0, 0.1, 0.3, 0.39, 0.5, 0.63, 0.78, 0.95, 1.15, 1.4, 1.75, 2.2};
ys[] = {0, 0.1, 0.3, 0.41};
across = 3; // cells along each quarter of the disc
nx = #xs[]; ny = #ys[];

// Point (i, j) is 100 + i + nx j. The line from it along x has 100 more, and that along y 200 more.
For j In {0:ny - 1}
  For i In {0:nx - 1}
    Point(100 + i + nx * j) = {xs[i], ys[j], 0};
  EndFor
EndFor
For j In {0:ny - 1}
  For i In {0:nx - 1}
    p = 100 + i + nx * j;
    If (i < nx - 1)
      Line(100 + p) = {p, p + 1};
      Transfinite Curve{100 + p} = (i == 1) ? across + 1 : 2;
    EndIf
    If (j < ny - 1)
      Line(200 + p) = {p, p + nx};
      Transfinite Curve{200 + p} = (j == 1) ? across + 1 : 2;
    EndIf
  EndFor
EndFor
For j In {0:ny - 2}
  For i In {0:nx - 2}
    p = 100 + i + nx * j;
    If (i != 1 || j != 1)
      Curve Loop(p) = {100 + p, 201 + p, -(100 + p + nx), -(200 + p)};
      Plane Surface(p) = {p};
    EndIf
  EndFor
EndFor

p = 101 + nx;
corners[] = {p, p + 1, p + 1 + nx, p + nx};
sides[] = {100 + p, 201 + p, -(100 + p + nx), -(200 + p)};
Point(1) = {cx, cy, 0};
Point(2) = {cx - s, cy - s, 0}; Point(3) = {cx + s, cy - s, 0};
Point(4) = {cx + s, cy + s, 0}; Point(5) = {cx - s, cy + s, 0};
For k In {0:3}
  Circle(1 + k) = {2 + k, 1, 2 + (k + 1) % 4};
  Line(5 + k) = {2 + k, corners[k]};
EndFor
For k In {0:3}
  Curve Loop(1 + k) = {5 + k, sides[k], -(5 + (k + 1) % 4), -(1 + k)};
  Plane Surface(1 + k) = {1 + k};
EndFor
Transfinite Curve{1:4} = across + 1;
Transfinite Curve{5:8} = 3 Using Progression 7 / 3;
Transfinite Surface{:};
Recombine Surface{:};

top = 200 + nx * (ny - 1);
Physical Curve("inlet") = {300:300 + nx * (ny - 2):nx};
Physical Curve("outlet") = {299 + nx:299 + nx * (ny - 1):nx};
Physical Curve("walls") = {200:198 + nx, top:top + nx - 2};
Physical Curve("cylinder") = {1:4};
Physical Surface("fluid") = {Surface{:}};
