"""Shows the results in this folder in ParaView: paraview --script=view.py."""

import json
import os

from paraview import simple

SETTINGS = json.loads('{"field": "transient.pvd", "is_series": true, "dimension": 2, "colours": [-9.006, 0.2537, 0.4055, 0.6797, -7.1931, 0.3248, 0.5234, 0.7393, -5.3803, 0.426, 0.644, 0.8018, -3.5674, 0.531, 0.7393, 0.8528, -1.7545, 0.6494, 0.8341, 0.9045, 0.0584, 0.7562, 0.893, 0.9379, 1.8712, 0.8703, 0.9489, 0.9702, 3.6841, 0.9356, 0.9751, 0.8674, 5.497, 0.9999, 0.9976, 0.7454, 7.3099, 0.9979, 0.9356, 0.6514, 9.1227, 0.9959, 0.8707, 0.5575, 10.9356, 0.9938, 0.7631, 0.4563, 12.7485, 0.9887, 0.6574, 0.3689, 14.5614, 0.9693, 0.5174, 0.3043, 16.3742, 0.939, 0.3899, 0.2455, 18.1871, 0.8766, 0.2586, 0.1852, 20.0, 0.8008, 0.1476, 0.1521], "isotherms": [-5.0, 0.0, 5.0, 10.0, 15.0], "materials": ["eps", "steel"], "flags": [[0, "sub-zero surface", [0.4823529411764706, 0.1843137254901961, 0.7450980392156863]], [1, "condensation", [0.0392156862745098, 0.5176470588235295, 0.8392156862745098]], [2, "mould risk", [0.1803921568627451, 0.6196078431372549, 0.30980392156862746]], [3, "cold bridge", [0.9490196078431372, 0.6196078431372549, 0.047058823529411764]]], "coldest": [0.0, 0.0, 0.0], "keeps_low_z": false, "eye": [0.35, -0.55, -1]}')


def folder():
    """With --script, ParaView tells a script nothing of its own name; on Linux the command line does."""
    names = [globals().get("__file__", "")]
    if os.path.exists("/proc/self/cmdline"):
        with open("/proc/self/cmdline") as file:
            names += [argument.replace("--script=", "") for argument in file.read().split("\0")]
    places = [os.path.dirname(os.path.abspath(name)) for name in names if name.endswith("view.py")]
    for place in [*places, os.getcwd()]:
        if os.path.isfile(os.path.join(place, SETTINGS["field"])):
            return place
    raise RuntimeError("Start ParaView in the folder that holds view.py.")


def show(source, representation, array=None):
    display = simple.Show(source, view)
    display.SetRepresentationType(representation)
    if array:
        simple.ColorBy(display, ("POINTS", array))
    else:
        display.ColorArrayName = ["POINTS", ""]
    return display


def plain(source, representation, colour, width):
    display = show(source, representation)
    display.AmbientColor = display.DiffuseColor = colour
    display.LineWidth = width
    return display


def read(name):
    source = simple.OpenDataFile(os.path.join(here, name))
    simple.RenameSource(name, source)
    return source


def between(source, place, array, low, high, name):
    part = simple.Threshold(Input=source, Scalars=[place, array], LowerThreshold=low, UpperThreshold=high)
    simple.RenameSource(name, part)
    return part


here, view = folder(), simple.GetActiveViewOrCreate("RenderView")
view.UseColorPaletteForBackground, view.Background = 0, [1, 1, 1]
view.OrientationAxesLabelColor = INK = [0.11, 0.14, 0.19]
field, is_solid = read(SETTINGS["field"]), SETTINGS["dimension"] == 3
if SETTINGS["is_series"]:
    simple.GetAnimationScene().UpdateAnimationUsingDataTimeSteps()
    simple.GetAnimationScene().GoToLast()
    clock = simple.AnnotateTimeFilter(Input=field, Format="{time:g} s", registrationName="time")
    simple.Show(clock, view).Color = INK

shown = field
if is_solid:
    shown = simple.Clip(Input=field, registrationName="cut at the coldest point")
    shown.ClipType.Origin, shown.ClipType.Normal = SETTINGS["coldest"], [0, 0, 1]
    (getattr(simple, "HideInteractiveWidgets", None) or simple.Hide3DWidgets)(proxy=shown.ClipType)
    shown.Invert = int(SETTINGS["keeps_low_z"])
    plain(field, "Outline", INK, 1)
display = show(shown, "Surface", "temperature")
display.LineWidth = 20 if SETTINGS["dimension"] == 1 else 1
display.Ambient, display.Diffuse = (0.5, 0.5) if is_solid else (1, 0)
for number, name in enumerate(SETTINGS["materials"]):  # hidden until their eye is clicked
    between(field, "CELLS", "material", number, number, name)

if SETTINGS["isotherms"] and SETTINGS["dimension"] > 1:
    skin = simple.ExtractSurface(Input=shown, registrationName="its surface") if is_solid else field
    lines = simple.Contour(Input=skin, ContourBy=["POINTS", "temperature"], registrationName="isotherms")
    lines.Isosurfaces = SETTINGS["isotherms"]
    plain(lines, "Surface", INK, 1.5)

if SETTINGS["flags"]:
    flags = read("flags.vtp")
    for order, (number, name, colour) in enumerate(SETTINGS["flags"]):
        patches = between(flags, "CELLS", "kind_number", number, number, name)
        if is_solid:  # a patch would hide the temperatures under it, so its rim stands for it
            merged = simple.Clean(Input=simple.ExtractSurface(Input=patches))
            patches = simple.FeatureEdges(Input=merged, FeatureEdges=0, NonManifoldEdges=0, Coloring=0)
            simple.RenameSource(name + ", rim", patches)
        plain(patches, "Surface", colour, 4 if is_solid else 6 + 6 * order)
if SETTINGS["is_series"] and SETTINGS["dimension"] > 1:
    read("steady.vtu")

colours = simple.GetColorTransferFunction("temperature")
colours.AutomaticRescaleRangeMode, colours.ColorSpace, colours.RGBPoints = "Never", "RGB", SETTINGS["colours"]
display.SetScalarBarVisibility(view, True)
bar = simple.GetScalarBar(colours, view)
bar.Title, bar.ComponentTitle, bar.TitleColor, bar.LabelColor = "°C", "", INK, INK
bar.AddRangeLabels = 0
if is_solid:
    view.CameraFocalPoint, view.CameraPosition, view.CameraViewUp = [0, 0, 0], SETTINGS["eye"], [0, 1, 0]
else:
    view.InteractionMode = "2D"
    view.CameraFocalPoint, view.CameraPosition, view.CameraViewUp = [0, 0, 0], [0, 0, 1], [0, 1, 0]
view.ResetCamera()
simple.SetActiveSource(field)
simple.Render(view)
