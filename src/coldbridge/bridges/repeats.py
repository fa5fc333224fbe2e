"""How far an element runs on unchanged: as plain layers, or with studs or ribs at one pitch. Lengths are in mm."""

from dataclasses import dataclass, replace

import numpy as np
import shapely

from coldbridge.arrays import Booleans, Floats
from coldbridge.bridges.outline import ROUNDING, CrossSection, Frame, Outline

TALLEST_RIB = 200.0
"""Faces up to this far outside an element's own belong to it."""
_WIDEST_STUD = 100.0
"""Edges that are closer than this are judged to bound the same stud."""
_LEAST_PITCH, _GREATEST_ASSUMED_PITCH = 5.0, 1500.0
"""A smaller pitch could be rounding. No framing has a greater one, so a lone part is then no stud."""
_MOST_PITCHES = 60
"""The number of pitches that are tried, from the smallest up. It bounds the work on a lattice."""
_PROVING_PERIODS = 3
"""A pitch that holds for more periods than this is no accident of one stud's own edges."""
_SAME_PITCH = 1.0
"""Buildings are drawn to the millimetre."""


@dataclass(frozen=True)
class Run:
    """The regular part of an element, from where it is read."""

    length: float
    pitch: float = 0.0
    """The pitch of its studs or ribs, or 0 for plain layers."""
    midway: float = 0.0
    """The distance to the first plane that lies midway between two studs."""
    clear: float = 0.0
    """The distance to the middle of the widest space between them, where the layers are read."""
    is_assumed: bool = False
    """Whether there is only one stud, so that its pitch rests on the start being midway between two."""
    starts_in_stud: bool = False


def regular_run(outline: Outline, frame: Frame, section: CrossSection, start: float, from_cut: bool) -> Run:
    """Follow an element along a frame. `section` is read at `start`, just clear of a cut at 0, or at 0 itself."""
    ends = frame.local(outline.edges)
    along, across = ends[..., 0], ends[..., 1]
    low, high = section.depths[0] - ROUNDING, section.depths[1] + ROUNDING
    is_ahead = (along.max(axis=1) > 0) & ~(outline.is_adiabatic & (along.max(axis=1) <= start))
    is_within = is_ahead & (across.max(axis=1) > low) & (across.min(axis=1) < high)
    # The edges of a sloping neighbour lean over the element, but change it only where they come near.
    ends[is_within] = _clip_across(ends[is_within], low - TALLEST_RIB, high + TALLEST_RIB)
    crossed, depths = outline.crossings(frame, start)
    is_on_line = (np.abs(across[:, :, None] - depths) < ROUNDING).all(axis=1)
    is_change = is_within & ~(is_on_line & (outline.labels[:, None] == outline.labels[crossed])).any(axis=1)
    if not is_change.any():
        return Run(float(along[is_within].max()))
    changes = _merge_spans(np.sort(along[is_change].clip(0)), min(_WIDEST_STUD, section.thickness))
    # The edges of studs and ribs are those that rise through the layers, or from a face.
    rises = is_within * np.abs(np.diff(across))[:, 0]
    rises[rises < ROUNDING] = 0
    pitch, length = _best_pitch(ends, outline.labels, is_within, rises)
    if pitch and (run := _periodic_run(along, rises, pitch, length)):
        # A second stud that stands in the junction is no proof of the pitch, unless the cut is midway as well.
        is_proven = length - pitch > min(changes[0, 1] + _WIDEST_STUD, pitch)
        if is_proven or min(run.midway, pitch - run.midway) < _SAME_PITCH:
            # A stud that would stand against the junction is often left out. The element runs on to the junction.
            gap = along[(rises > 0) & (along.max(axis=1) > length - ROUNDING)].min(initial=np.inf) - length
            is_left_out = ROUNDING < gap <= _WIDEST_STUD and length - pitch >= run.midway
            return replace(run, length=length + float(gap)) if is_left_out else run
    if (
        from_cut
        and len(changes) > 1
        and section.is_like(outline.cross_section(frame, (changes[0, 1] + changes[1, 0]) / 2))
    ):
        return _assumed_run(along, rises, changes) or Run(float(changes[0, 0]))
    return Run(float(changes[0, 0]))


def _clip_across(ends: Floats, low: float, high: float) -> Floats:
    """Shorten edges, given as [edge, end, along and across], to their parts between two depths."""
    steps = np.diff(ends, axis=1)
    moves = ends[..., 1:].clip(low, high) - ends[..., 1:]
    return np.asarray(ends + steps * np.divide(moves, steps[..., 1:], out=np.zeros_like(moves), where=moves != 0))


def _merge_spans(spans: Floats, gap: float) -> Floats:
    """Merge the intervals, [interval, start or end], that lie no more than `gap` apart."""
    spans = spans[spans[:, 0].argsort()]
    farthest = np.maximum.accumulate(spans[:, 1])
    is_first = spans[:, 0] > np.append(-np.inf, farthest[:-1]) + gap
    return np.column_stack([spans[is_first, 0], farthest[np.roll(is_first, -1)]])


def _best_pitch(ends: Floats, labels: np.ndarray, is_within: Booleans, rises: Floats) -> tuple[float, float]:
    """Return the shift that maps the longest part of the element on to itself, and how far that part reaches."""
    if not rises.any():
        return 0, 0
    # Every pitch leads from the first stud's tallest edge to another edge like it.
    starts = np.where(rises > 0, ends[..., 0].min(axis=1), np.inf)
    first = int(np.where((starts < starts.min() + _SAME_PITCH) & (starts > -ROUNDING), rises, 0).argmax())
    middle = ends[first].mean(axis=0)
    is_alike = (labels == labels[first]) & (rises > 0) & (np.prod(ends[..., 1] - middle[1], axis=1) <= 0)
    (start, low), (end, high) = ends[is_alike].transpose(1, 2, 0)
    pitches = np.unique((start + (middle[1] - low) / (high - low) * (end - start) - middle[0]).round(3))

    lengths = np.linalg.norm(ends[:, 1] - ends[:, 0], axis=1)
    insets = np.minimum(2 * ROUNDING / lengths, 0.5)
    fractions = np.column_stack([insets, np.full(len(ends), 0.5), 1 - insets])[is_within, :, None]
    samples = (ends[is_within, :1] * (1 - fractions) + ends[is_within, 1:] * fractions).reshape(-1, 2)
    sample_labels, tree = np.repeat(labels[is_within], 3), shapely.STRtree(shapely.linestrings(ends))

    def first_mismatch(shift: float) -> float:
        """Return the least distance of a point that has no image, or of that missing image."""
        images = samples + np.array([shift, 0])
        rows, edges = tree.query(shapely.points(images), "dwithin", ROUNDING)
        is_missing = np.minimum(samples, images)[:, 0] > ROUNDING
        is_missing[rows[labels[edges] == sample_labels[rows]]] = False
        return float(np.maximum(samples, images)[is_missing, 0].min(initial=np.inf))

    best = 0.0, 0.0
    for pitch in pitches[pitches > _LEAST_PITCH][:_MOST_PITCHES].tolist():
        length = min(first_mismatch(pitch), first_mismatch(-pitch), float(ends[is_within, :, 0].max()))
        # Each part of the period must occur twice. Otherwise the junction itself could be taken for a part of it.
        # A stud that the cut halves is excused from that, unless a shorter pitch is proven already.
        is_halved = starts.min() < _WIDEST_STUD < pitch / 2 and best[1] <= _PROVING_PERIODS * best[0]
        last = pitch - _WIDEST_STUD * is_halved
        is_repeated = max(starts.min(), starts[starts < last].max(initial=0)) < length - pitch - ROUNDING
        if is_repeated and length - pitch > best[1] - best[0] + _SAME_PITCH:
            best = pitch, length
    return best


def _periodic_run(along: Floats, rises: Floats, pitch: float, length: float) -> Run | None:
    """Find the widest space between the studs of one period, and the plane midway between their webs."""
    is_stud = (rises > 0) & (along.mean(axis=1) > ROUNDING) & (along.mean(axis=1) <= pitch + ROUNDING)
    if not is_stud.any():
        return None  # A gentle taper maps on to itself within the rounding, but it is no stud.
    spans = np.sort(along[is_stud])
    spans = _merge_spans(np.vstack([spans, spans + pitch]), 0)
    spaces = np.append(spans[1:, 0] - spans[:-1, 1], 0)
    clear, width = (spans[spaces.argmax(), 1] + spaces.max() / 2) % pitch, spaces.max()
    web = clear + _web((along[is_stud].mean(axis=1) - clear) % pitch, rises[is_stud])
    midway = (web + pitch / 2 + _SAME_PITCH) % pitch - _SAME_PITCH
    starts_in_stud = min(clear, pitch - clear) > width / 2 - ROUNDING
    return Run(
        length, pitch, float(midway) if midway > _SAME_PITCH else 0.0, float(clear), starts_in_stud=bool(starts_in_stud)
    )


def _assumed_run(along: Floats, rises: Floats, changes: Floats) -> Run | None:
    """Take a lone part between a cut and the junction for a stud, if its mirror image gives a pitch that fits."""
    is_stud = (rises > 0) & (along.max(axis=1) <= changes[0, 1] + ROUNDING)
    if changes[0, 0] < ROUNDING or not is_stud.any():
        return None
    pitch, junction = 2 * _web(along[is_stud].mean(axis=1), rises[is_stud]), float(changes[1, 0])
    is_last_change = changes[1, 1] - changes[1, 0] < ROUNDING and len(changes) == 2
    # The next stud must fall in the junction or beyond it. Otherwise its absence shows that there is no pitch.
    if is_last_change or pitch > min(junction, _GREATEST_ASSUMED_PITCH) or 1.5 * pitch < junction - _WIDEST_STUD:
        return None
    return Run(junction, pitch, is_assumed=True)


def _web(positions: Floats, rises: Floats) -> float:
    """Return the median position of a stud's edges, weighted by their rise: a C's web, or a timber's middle."""
    order = np.argsort(positions)
    shares = np.cumsum(rises[order]) / rises.sum()
    return float(positions[order][np.searchsorted(shares, [0.49, 0.51])].mean())
