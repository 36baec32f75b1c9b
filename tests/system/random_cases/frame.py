"""A change of frame, under which a case must keep its answer."""

import cmath
import re
from dataclasses import dataclass


@dataclass(frozen=True)
class Frame:
    """A point moves to offset + scale * rotation * mirror * point. Times scale as lengths do."""

    angle: float = 0.0
    mirror: int = 1
    scale: float = 1.0
    offset: complex = 0j
    datum: float = 0.0
    renumbers: bool = False

    @property
    def turn(self):
        return cmath.exp(1j * self.angle)

    def place(self, x, y):
        return self.offset + self.scale * self.turn * (x + 1j * self.mirror * y)

    def point(self, x, y):
        at = self.place(x, y)
        return at.real, at.imag

    def vector(self, u, v):
        """The components, as expressions."""
        cos, sin, v = self.turn.real, self.turn.imag, f"{self.mirror} * ({v})"
        if not self.angle:
            return u, v
        return f"{cos} * ({u}) - {sin} * {v}", f"{sin} * ({u}) + {cos} * {v}"

    def field(self, text):
        """An expression in the case's own X, Y and T, in terms of the mesh's x, y and t."""
        cos, sin = self.turn.real, self.turn.imag
        x, y = "xy"
        if self.offset:
            x, y = f"(x - {self.offset.real})", f"(y - {self.offset.imag})"
        if self.angle:
            x, y = f"({cos} * {x} + {sin} * {y})", f"({cos} * {y} - {sin} * {x})"
        names = {"X": x, "Y": f"(-{y})" if self.mirror < 0 else y, "T": "t"}
        if self.scale != 1:
            names = {name: f"({value} / {self.scale})" for name, value in names.items()}
        return re.sub(r"\b[XYT]\b", lambda match: names[match[0]], text)
