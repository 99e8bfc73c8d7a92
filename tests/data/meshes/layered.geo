// A cube with prisms under tetrahedra; with -setnumber bricks 1, of hexahedra.
DefineConstant[bricks = 0];
Point(1) = {0, 0, 0, 0.8};
Extrude {1, 0, 0} {Point{1}; Layers{2};}
If (bricks)
  Extrude {0, 1, 0} {Curve{1}; Layers{2}; Recombine;}
  Extrude {0, 0, 1} {Surface{5}; Layers{2}; Recombine;}
Else
  Extrude {0, 1, 0} {Curve{1};}
  layer[] = Extrude {0, 0, 0.3} {Surface{5}; Layers{2}; Recombine;};
  Extrude {0, 0, 0.7} {Surface{layer[0]};}
EndIf
