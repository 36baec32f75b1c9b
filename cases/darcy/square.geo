// The unit square, in two layers that meet at x = 0.5.
// For another mesh: gmsh -2 -setnumber size 0.025 -setnumber quads 1 square.geo
DefineConstant[size = 0.05, quads = 0];

Point(1) = {0, 0, 0, size};
Point(2) = {0.5, 0, 0, size};
Point(3) = {1, 0, 0, size};
Point(4) = {1, 1, 0, size};
Point(5) = {0.5, 1, 0, size};
Point(6) = {0, 1, 0, size};

For k In {1 : 6}
  Line(k) = {k, k % 6 + 1};
EndFor
Line(7) = {2, 5};

Curve Loop(1) = {1, 7, 5, 6};
Curve Loop(2) = {2, 3, 4, -7};
Plane Surface(1) = {1};
Plane Surface(2) = {2};
If (quads)
  Recombine Surface{1, 2};
EndIf

Physical Curve("left") = {6};
Physical Curve("right") = {3};
Physical Curve("bottom") = {1, 2};
Physical Curve("top") = {4, 5};
Physical Surface("sand") = {1};
Physical Surface("clay") = {2};
