// A square 12 m wide about the origin. With quads = 1, most pairs of triangles become quads.
DefineConstant[size = 0.2, quads = 0];
SetFactory("OpenCASCADE");
Rectangle(1) = {-6, -6, 0, 12, 12};
Mesh.MeshSizeMin = size;
Mesh.MeshSizeMax = size;
Mesh.RecombineAll = quads;
Mesh.RecombinationAlgorithm = 0;
