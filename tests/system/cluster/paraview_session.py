"""Opens a series as a user of ParaView would: pvpython paraview_session.py SERIES FOLDER.

It leaves pictures in the folder, and in found.npz what the filters gave.
"""

import sys
from pathlib import Path

import numpy as np
from paraview import servermanager, simple
from vtkmodules.util.numpy_support import vtk_to_numpy

series, folder = sys.argv[1], Path(sys.argv[2])
reader = simple.OpenDataFile(series)
times = list(reader.TimestepValues)
view = simple.CreateRenderView(ViewSize=[800, 500])
scene = simple.GetAnimationScene()
scene.UpdateAnimationUsingDataTimeSteps()
scene.AnimationTime = times[-1]
found = {"times": times}


def fetch(source, time):
    source.UpdatePipeline(time)
    return servermanager.Fetch(source)


def cell_array(source, time, name):
    grid = fetch(source, time)
    ids = vtk_to_numpy(
        fetch(reader, time if time in times else 0).GetCellData().GetArray("cell_id")
    )
    return vtk_to_numpy(grid.GetCellData().GetArray(name))[ids.argsort()]


def point_array(source, time, name):
    return vtk_to_numpy(fetch(source, time).GetPointData().GetArray(name)).copy()


def take_picture(source, name, colours=None, elevation=0):
    """Returns the name of the array that gave the colours."""
    display = simple.Show(source, view)
    if colours:
        simple.ColorBy(display, colours)
    view.CameraPosition, view.CameraFocalPoint, view.CameraViewUp = [0, 0, 1], [0, 0, 0], [0, 1, 0]
    view.GetActiveCamera().Elevation(elevation)
    view.InteractionMode = "3D"
    view.ResetCamera()
    view.GetActiveCamera().Zoom(1.5)
    simple.SaveScreenshot(str(folder / f"{name}.png"), view)
    simple.Hide(source, view)
    return display.ColorArrayName[1]


found["colours"] = take_picture(reader, "opened")
found["h"] = cell_array(reader, times[-1], "h")

relief = simple.WarpByScalar(simple.CellDatatoPointData(reader), Scalars=["POINTS", "surface"])
take_picture(relief, "relief", ("POINTS", "h"), elevation=-55)
found["relief"] = vtk_to_numpy(fetch(relief, times[-1]).GetPoints().GetData())

if reader.CellData.GetArray("level"):
    image = simple.ResampleToImage(reader, SamplingDimensions=[200, 40, 1])
    statistics = simple.TemporalStatistics(image)
    found["sampled"] = [point_array(image, time, "h") for time in times]
    found["greatest"] = point_array(statistics, times[0], "h_maximum")
else:
    statistics = simple.TemporalStatistics(reader)
    take_picture(statistics, "greatest_depth", ("CELLS", "h_maximum"))
    found["greatest"] = cell_array(statistics, times[0], "h_maximum")
    halfway = (times[0] + times[-1] + times[1] - times[0]) / 2
    between = simple.TemporalInterpolator(reader)
    found["between"] = cell_array(between, halfway, "h")
    found["points between"] = vtk_to_numpy(fetch(between, halfway).GetPoints().GetData())

np.savez(folder / "found.npz", **found)
