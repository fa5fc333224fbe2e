"""A writer of PNG data. Pillow tries five filters on each row, which takes longer than the compression does."""

import struct
import zlib

import numpy as np

_RGBA, _FILTER_UP = 6, 2
"""PNG's codes for four channels, and for a row that is stored as its difference from the row above."""
_COMPRESSION_LEVEL = 3


def encode_png(pixels: np.ndarray, dots_per_inch: float) -> bytes:
    """Encode an image of bytes, [row, column, RGBA]."""
    height, width, _ = pixels.shape
    rows = pixels.reshape(height, -1)
    filtered = np.empty((height, 1 + rows.shape[1]), np.uint8)
    filtered[:, 0], filtered[0, 1:] = _FILTER_UP, rows[0]
    np.subtract(rows[1:], rows[:-1], out=filtered[1:, 1:])
    dots_per_metre = round(dots_per_inch / 0.0254)
    chunks = {
        b"IHDR": struct.pack(">IIBBBBB", width, height, 8, _RGBA, 0, 0, 0),
        b"pHYs": struct.pack(">IIB", dots_per_metre, dots_per_metre, 1),
        b"IDAT": zlib.compress(filtered.data, _COMPRESSION_LEVEL),
        b"IEND": b"",
    }
    return b"\x89PNG\r\n\x1a\n" + b"".join(
        struct.pack(">I", len(data)) + name + data + struct.pack(">I", zlib.crc32(name + data))
        for name, data in chunks.items()
    )
