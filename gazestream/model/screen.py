"""The surface that gaze is measured on."""

import math
from typing import Literal

from pydantic import Field

from gazestream.model.validation import Strict

_ASSUMED_WIDTH_MM = 527.0  # a 24-inch 16:9 monitor


class Screen(Strict):
    """A screen, or the image of a head-mounted tracker's scene camera."""

    width: int = Field(default=1920, gt=0, description="Width in pixels.")
    height: int = Field(default=1080, gt=0, description="Height in pixels.")
    width_mm: float | None = Field(
        default=None, gt=0, description="Width of the picture. With neither size given, 527."
    )
    height_mm: float | None = Field(
        default=None, gt=0, description="Height of the picture. Left out, pixels are square."
    )
    distance_mm: float = Field(default=650, gt=0, description="From the eyes to the screen.")
    frame: Literal["screen", "camera"] = Field(
        default="screen",
        description="`camera` if this table describes a head-mounted tracker's scene camera.",
    )

    @property
    def mm_per_px(self) -> tuple[float, float]:
        """The width and height of one pixel."""
        across = self.width_mm / self.width if self.width_mm else None
        down = self.height_mm / self.height if self.height_mm else None
        across = across or down or _ASSUMED_WIDTH_MM / self.width
        return across, down or across

    @property
    def px_per_deg(self) -> float:
        """Pixels across one degree of visual angle, at the centre."""
        return self.distance_mm * math.tan(math.radians(1)) / self.mm_per_px[0]

    def angle_deg(self, x0: float, y0: float, x1: float, y1: float) -> float:
        """The visual angle between two points, for an eye in front of the centre."""
        across, down = self.mm_per_px
        centre_x, centre_y, distance = self.width / 2, self.height / 2, self.distance_mm
        a = _unit((x0 - centre_x) * across, (y0 - centre_y) * down, distance)
        b = _unit((x1 - centre_x) * across, (y1 - centre_y) * down, distance)
        return math.degrees(2 * math.asin(min(1.0, math.dist(a, b) / 2)))


def _unit(x: float, y: float, z: float) -> tuple[float, float, float]:
    length = math.hypot(x, y, z)
    return x / length, y / length, z / length


def camera(width: int, height: int, field_of_view_deg: float) -> Screen:
    """A scene camera, as the flat screen that subtends its horizontal field of view."""
    width_mm = 2 * 1000 * math.tan(math.radians(field_of_view_deg / 2))
    return Screen(width=width, height=height, width_mm=width_mm, distance_mm=1000, frame="camera")


def overlay(found: Screen, configured: Screen) -> Screen:
    """What a file or tracker says of its screen, corrected by the keys that the user wrote.

    A config that describes a monitor says nothing about a scene camera.
    """
    if found.frame == "camera" and "frame" not in configured.model_fields_set:
        return found
    keys = found.model_dump(exclude_unset=True) if found.frame == configured.frame else {}
    return Screen(**keys | configured.model_dump(exclude_unset=True))
