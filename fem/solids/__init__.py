"""The geometry of solids: from a STEP file or a few shapes to named faces and curved tetrahedra.

Start at `solid.py`, whose `DrawnSolid` is what the rest of femcheck sees. `shapes.py` has the
shapes as plain data. OpenCASCADE and gmsh can crash or hang, so they run in a child process
(`kernel.py`), as do these modules:

    building.py    makes the shapes (`primitives.py`), and adds, cuts, rounds and bonds them
    surveying.py   describes the faces and the edges, and refuses a solid that is not sound
    meshing.py     fills the solid with tetrahedra, of the sizes that `cell_sizes.py` wants
    curving.py     bends them to its faces, and names the modules that do each part of that
"""
