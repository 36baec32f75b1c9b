// A channel 12 m long and 1 m wide. The dam at x = 6 is a mesh line, so that no cell straddles it.
// For another mesh size: gmsh -2 -setnumber size 0.025 channel.geo
// With Gmsh 4.8, sizes 0.1, 0.05, 0.025 and 0.0125 give 2,892, 11,208, 44,446 and 177,344 triangles.
DefineConstant[size = 0.05];

Point(1) = {0, 0, 0, size};
Point(2) = {6, 0, 0, size};
Point(3) = {12, 0, 0, size};
Point(4) = {12, 1, 0, size};
Point(5) = {6, 1, 0, size};
Point(6) = {0, 1, 0, size};

Line(1) = {1, 2};
Line(2) = {2, 3};
Line(3) = {3, 4};
Line(4) = {4, 5};
Line(5) = {5, 6};
Line(6) = {6, 1};
Line(7) = {2, 5};

Curve Loop(1) = {1, 7, 5, 6};
Curve Loop(2) = {2, 3, 4, -7};
Plane Surface(1) = {1};
Plane Surface(2) = {2};

Physical Curve("left") = {6};
Physical Curve("right") = {3};
Physical Curve("walls") = {1, 2, 4, 5};
Physical Surface("upstream") = {1};
Physical Surface("downstream") = {2};
