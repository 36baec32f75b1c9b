// A pipe 12 m long and 1 m wide, turned by `angle` degrees about the corner of its inlet.
// With Gmsh 4.8, sizes 0.2, 0.1 and 0.05 give 726, 2,884 and 11,240 triangles.
DefineConstant[size = 0.2, angle = 0];
c = Cos(angle * Pi / 180);
s = Sin(angle * Pi / 180);

Point(1) = {0, 0, 0, size};
Point(2) = {12 * c, 12 * s, 0, size};
Point(3) = {12 * c - s, 12 * s + c, 0, size};
Point(4) = {-s, c, 0, size};

Line(1) = {1, 2};
Line(2) = {2, 3};
Line(3) = {3, 4};
Line(4) = {4, 1};
Curve Loop(1) = {1, 2, 3, 4};
Plane Surface(1) = {1};

Physical Curve("inlet") = {4};
Physical Curve("outlet") = {2};
Physical Curve("walls") = {1, 3};
Physical Surface("pipe") = {1};
