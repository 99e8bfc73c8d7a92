// A pipe of 10 mm bore with a 90 degree bend. Lengths are in millimetres.
SetFactory("OpenCASCADE");
DefineConstant[size = 3]; // of the cells
radius = 5;
bend = 20; // the radius of the centreline
before = 20;
after = 50;

// The inlet is a disc across x. It is swept straight on, round the bend, and then along y.
Disk(1) = {-before, 0, 0, radius};
Rotate {{0, 1, 0}, {-before, 0, 0}, Pi / 2} {Surface{1};}
first[] = Extrude {before, 0, 0} {Surface{1};};
turn[] = Extrude {{0, 0, 1}, {0, bend, 0}, Pi / 2} {Surface{first[0]};};
last[] = Extrude {0, after, 0} {Surface{turn[0]};};

Physical Volume("fluid") = {first[1], turn[1], last[1]};
Physical Surface("inlet") = {1};
Physical Surface("outlet") = {last[0]};
Physical Surface("wall") = {first[2], turn[2], last[2]};
Mesh.MeshSizeMax = size;
