"""Stores pictures in docs/images, in few colours so that they stay small."""

import io
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

from matplotlib.figure import Figure
from PIL import Image

from docs.generate import DOCS

IMAGES = DOCS / "images"
SHADED = 200  # colours, for a picture of a 3D scene
_FLAT = 48  # colours, for a plot
_Size = tuple[int, int]
_USUAL, UNSHRUNK = (1200, 620), (1600, 1200)


def store(name: str, image: Image.Image, size: _Size = _USUAL, colours: int = _FLAT) -> None:
    """Write NAME.png, shrunk to fit a width and a height in pixels."""
    image, path = image.convert("RGB"), IMAGES / f"{name}.png"
    image.thumbnail(size, Image.Resampling.LANCZOS)
    path.parent.mkdir(exist_ok=True)
    _with_palette(image, _palette(image, colours)).save(path, optimize=True)
    print(path)


def store_animation(name: str, frames: Sequence[tuple[Image.Image, int]]) -> None:
    """Write NAME.gif from pictures, each with how long [ms] it is shown."""
    images, durations = zip(*frames, strict=True)
    width, height = images[0].size
    sample = Image.new("RGB", (4 * width, height))
    for place, image in enumerate(images[:: len(images) // 4][:4]):
        sample.paste(image, (place * width, 0))
    palette = _palette(sample, 96)
    first, *others = (_with_palette(image.convert("RGB"), palette) for image in images)
    path = IMAGES / f"{name}.gif"
    first.save(path, save_all=True, append_images=others, duration=durations, loop=0, optimize=True)
    print(path)


def decoded(png: bytes) -> Image.Image:
    """Return the picture in these bytes."""
    return Image.open(io.BytesIO(png))


@contextmanager
def plotted(name: str, size: _Size = _USUAL) -> Iterator[Path]:
    """Yield the path of a PNG file to write, which then becomes the picture of this name."""
    with TemporaryDirectory() as folder:
        yield (path := Path(folder, f"{Path(name).name}.png"))
        store(name, Image.open(path), size)


@contextmanager
def diagram(name: str, width: float, height: float) -> Iterator[Figure]:
    """Yield a figure of a size in inches, which then becomes the picture of this name."""
    with plotted(name, UNSHRUNK) as path:
        yield (figure := Figure((width, height), dpi=110, layout="constrained"))
        figure.savefig(path)


def _palette(image: Image.Image, colours: int) -> Image.Image:
    """Choose colours by how far apart they are, or thin lines would lose theirs."""
    return image.quantize(colours, Image.Quantize.MAXCOVERAGE, kmeans=3)


def _with_palette(image: Image.Image, palette: Image.Image) -> Image.Image:
    return image.quantize(palette=palette, dither=Image.Dither.NONE)
