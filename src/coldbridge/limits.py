"""Sizes past which the product refuses a job, so that it fails at once and not by running out of memory.

Each is a round number chosen by judgement, well above what everyday work needs. docs/limits.md lists them for users.
"""

CASE_FILE_BYTES = 5_000_000
"""A case or study file. This leaves 1 kB for each of `REGIONS`, and the file is scanned in pure Python."""
SERIES_FILE_BYTES = 100_000_000
"""A weather or logger file. This leaves about 80 bytes for each of `SERIES_ROWS`, and the text is held in memory."""
WORKBOOK_CELLS = 5_000_000
"""Cells in all sheets of a workbook. They are read in pure Python, which takes about a minute for so many."""
WORKBOOK_UNPACKED_BYTES = 300_000_000
"""A workbook's XML. This leaves 60 bytes for each of `WORKBOOK_CELLS`, and its texts are held in memory."""
DRAWING_FILE_BYTES = 50_000_000
"""A DXF file, which is loaded whole. A larger one is the drawing of a building, and not of one detail."""
MESH_FILE_BYTES = 200_000_000
"""A mesh file. This leaves 100 bytes for each of `UNKNOWNS`, so a larger mesh could hardly be solved."""
SERIES_ROWS = 1_200_000
"""Rows of a weather or logger file: two years at one row a minute, or a spreadsheet's full sheet of 1,048,576."""
ELEMENTS = 30
"""The elements of a case. A junction has two to five, and each is compared with all others."""
REGIONS = 5_000
"""Regions with their repeats. More usually come from a pitch in the wrong unit, or a cell that needs no repeating."""
SCREWS = 500
"""Screws of a panel. Each brings some thousands of unknowns, and its planes cut through the cells of all the others."""
SUPPORTS = 500
"""Supports of a panel. The longest panel that is made lies on a few dozen."""
SPLINE_CONTROL_POINTS = 5_000
"""Control points of one spline. To sample it takes time as the square of their number, and some seconds for so many."""
SPLINE_FIT_POINTS = 2_000
"""Fit points of one spline. Fitting it takes memory as the square of their number."""
CORNERS = 100_000
"""Corners of all outlines. Each becomes a node of the mesh, which with cubic triangles brings nine unknowns or more."""
UNKNOWNS = 2_000_000
"""Unknowns of one solve. They take from 3 GB of memory as bricks to 18 GB as tetrahedra."""
STEPS = 1_200_000
"""Time steps, or recorded times. The limit equals `SERIES_ROWS`, because each row of a series is a step."""
FRAMES = 10_000
"""Fields that a transient saves: enough for one an hour through a year."""
FRAME_VALUES = 400_000_000
"""Temperatures in all saved fields together. They take 3.2 GB in double precision."""
VARIANTS = 100_000
"""Variants of a sweep, or values in a catalogue. At a second each, they take more than a day on one core."""
PARAMETERS = 1_000
"""Parameters of a case. A detail has tens of dimensions."""
EXPRESSION_CHARACTERS = 1_000
"""The length of one expression. Nobody could check a longer one."""
EXPRESSION_DEPTH = 30
"""Brackets, signs and powers within each other. The parser calls itself for each, and Python's stack is limited."""
EXPRESSION_EXPONENT = 100
"""The size of an exponent. Geometry needs 2 or 3, and a power of ten for a unit at most 12."""
