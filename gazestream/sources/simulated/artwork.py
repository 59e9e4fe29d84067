"""The colours and the three pictures of the demo's article."""

import math
from collections.abc import Callable, Sequence
from functools import cache
from itertools import pairwise

from PIL import Image, ImageDraw, ImageFont

PAPER, SAND, RULE = "#fbf8f2", "#f0e9dc", "#d9d0bf"
INK, GREY = "#1b2430", "#59626e"
NAVY, MIST = "#14303f", "#c3d3da"
CORAL, GOLD = "#d1502f", "#f2bd5a"
TEAL, AQUA = "#1f7a86", "#a9cdcb"

Rect = tuple[int, int, int, int]
Point = tuple[float, float]

_ZOOM = 2  # Pillow does not smooth the edges of shapes, so they are drawn large and then reduced


@cache
def font(size: int) -> ImageFont.FreeTypeFont | ImageFont.ImageFont:
    """Pillow's bundled font, which is the same on every system."""
    return ImageFont.load_default(size)


class Canvas:
    """Draws smooth shapes, in the pixels of the finished picture."""

    def __init__(self, image: Image.Image) -> None:
        self.width, self.height = image.width / _ZOOM, image.height / _ZOOM
        self._draw = ImageDraw.Draw(image)

    def panel(self, color: str) -> None:
        corner = (self.width * _ZOOM - 1, self.height * _ZOOM - 1)
        self._draw.rounded_rectangle((0, 0, *corner), 12 * _ZOOM, color)

    def disc(self, x: float, y: float, radius: float, color: str) -> None:
        self._draw.circle((x * _ZOOM, y * _ZOOM), radius * _ZOOM, color)

    def line(self, points: Sequence[Point], color: str, width: float) -> None:
        self._draw.line(_zoomed(points), color, round(width * _ZOOM), "curve")

    def area(self, points: Sequence[Point], color: str) -> None:
        self._draw.polygon(_zoomed(points), color)

    def text(self, at: Point, text: str, size: int, color: str, anchor: str = "mm") -> None:
        self._draw.text(_zoomed([at])[0], text, color, font(size * _ZOOM), anchor)


Painter = Callable[[Canvas], None]


def paste(page: Image.Image, rect: Rect, paint: Painter) -> None:
    x, y, width, height = rect
    large = Image.new("RGB", (width * _ZOOM, height * _ZOOM), page.getpixel((x, y)))
    paint(Canvas(large))
    page.paste(large.reduce(_ZOOM), (x, y))


def scanpath(canvas: Canvas) -> None:
    """A sentence with a reader's fixations: short words are skipped, and one is read twice."""
    sentence, size, level = (
        "Your eyes leap over the easy words and return to difficult ones.",
        42,
        80,
    )
    stops = [(2, 15), (7, 16), (12, 16), (17, 14), (26, 17), (31, 15), (41, 17), (52, 22)]
    stops += [(61, 16), (56, 19)]  # each is a place in the sentence and a radius
    left = (canvas.width - font(size).getlength(sentence)) / 2
    xs = [left + font(size).getlength(sentence[:letter]) for letter, _ in stops]
    canvas.panel(SAND)
    for start, end in pairwise(xs):
        rise = min(46, 14 + abs(end - start) / 5) * (1 if end > start else -1)
        arc = [(start + (end - start) * u, level - rise * 4 * u * (1 - u)) for u in _steps(24)]
        canvas.line(arc, TEAL if end > start else CORAL, 2.5)
    for number, (x, (_, radius)) in enumerate(zip(xs, stops, strict=True), 1):
        canvas.disc(x, level, radius, CORAL if number == len(stops) else TEAL)
        canvas.text((x, level), str(number), 17, PAPER)
    canvas.text((left, 148), sentence, size, INK, "lm")


def acuity_chart(canvas: Canvas) -> None:
    """Acuity by the usual approximation, in which it has halved two degrees from the centre."""
    left, right, top, bottom, reach = 74, canvas.width - 28, 72, canvas.height - 62, 10

    def point(degrees: float, acuity: float) -> Point:
        return left + (right - left) * (degrees / reach + 1) / 2, bottom - (bottom - top) * acuity

    def curve(limit: float) -> list[Point]:
        angles = [limit * (2 * u - 1) for u in _steps(80)]
        return [point(angle, 1 / (1 + abs(angle) / 2)) for angle in angles]

    canvas.panel(SAND)
    canvas.text((24, 34), "How sharply you see, roughly", 22, INK, "lm")
    for share in (0, 0.5, 1):
        canvas.line([point(-reach, share), point(reach, share)], RULE, 1.5)
        canvas.text((left - 10, point(0, share)[1]), f"{share:.0%}", 16, GREY, "rm")
    for limit, color in ((reach, AQUA), (1, GOLD)):
        canvas.area([point(-limit, 0), *curve(limit), point(limit, 0)], color)
    canvas.line(curve(reach), TEAL, 3)
    for degrees in range(-reach, reach + 1, 5):
        canvas.text((point(degrees, 0)[0], bottom + 16), f"{abs(degrees)}°", 16, GREY)
    canvas.text(((left + right) / 2, bottom + 40), "from the centre of gaze", 16, GREY)


def eye(canvas: Canvas) -> None:
    x, y = canvas.width / 2, canvas.height / 2 + 16

    def lid(u: float, rise: float) -> Point:
        return 4 + (canvas.width - 8) * u, y - rise * math.sin(math.pi * u)

    canvas.area([lid(u, rise) for rise in (76, -76) for u in _steps(48)], PAPER)
    for u in (0.2, 0.35, 0.5, 0.65, 0.8):
        (x0, y0), lean = lid(u, 76), (u - 0.5) * 1.9
        lash = [(x0 + reach * math.sin(lean), y0 - reach * math.cos(lean)) for reach in (14, 36)]
        canvas.line(lash, GOLD, 5)
        for end in lash:
            canvas.disc(*end, 2.4, GOLD)
    canvas.disc(x, y, 62, TEAL)
    for u in _steps(36):
        across, down = math.cos(math.tau * u), math.sin(math.tau * u)
        canvas.line([(x + reach * across, y + reach * down) for reach in (35, 54)], AQUA, 1.5)
    canvas.disc(x, y, 28, NAVY)
    canvas.disc(x + 17, y - 17, 10, PAPER)


def _steps(count: int) -> list[float]:
    return [step / count for step in range(count + 1)]


def _zoomed(points: Sequence[Point]) -> list[Point]:
    return [(x * _ZOOM, y * _ZOOM) for x, y in points]
