// An aquifer of 600 x 300 m, seen from above, with a landfill on it and a lens of clay in it.
DefineConstant[size = 8];
SetFactory("OpenCASCADE");

Rectangle(1) = {0, 0, 0, 600, 300};
Rectangle(2) = {80, 150, 0, 40, 50};
Disk(3) = {270, 170, 0, 55, 35};
BooleanFragments{Surface{1}; Delete;}{Surface{2, 3}; Delete;}
Mesh.MeshSizeMin = size;
Mesh.MeshSizeMax = size;

Physical Curve("upstream") = Curve In BoundingBox{-1, -1, -1, 1, 301, 1};
Physical Curve("river") = Curve In BoundingBox{599, -1, -1, 601, 301, 1};
Physical Surface("landfill") = {2};
Physical Surface("clay") = {3};
Physical Surface("sand") = {4};
