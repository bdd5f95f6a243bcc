"""An object detector with the 110 convolutions of YOLOv4, in the reference syntax.

The topology is that of Bochkovskiy, Wang and Liao, "YOLOv4: Optimal Speed and Accuracy of Object
Detection", and the weights are random. `detect` states it once, for three kinds of network: one
writes the Remora program, one computes in NumPy, by im2col and a BLAS product, and one in JAX.
Run this file to print the program.
"""

from __future__ import annotations

import sys
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Protocol, TypeVar

import numpy as np
from harness import Array, Kernel, uniform

Image = TypeVar("Image")
OUTPUTS = 255


class Network(Protocol[Image]):
    def layer(self, x: Image, filters: int, k: int, activation: str, stride: int = 1) -> Image: ...
    def head(self, x: Image) -> Image: ...
    def add(self, x: Image, y: Image) -> Image: ...
    def join(self, x: Image, y: Image) -> Image: ...
    def pool(self, x: Image, k: int) -> Image: ...
    def upsample(self, x: Image) -> Image: ...


def detect(net: Network[Image], x: Image) -> list[Image]:
    def stage(x: Image, width: int, inner: int, blocks: int) -> Image:
        x = net.layer(x, width, 3, "mish", stride=2)
        skip, x = net.layer(x, inner, 1, "mish"), net.layer(x, inner, 1, "mish")
        for _ in range(blocks):
            x = net.add(x, net.layer(net.layer(x, width // 2, 1, "mish"), inner, 3, "mish"))
        return net.layer(net.join(net.layer(x, inner, 1, "mish"), skip), width, 1, "mish")

    def alternate(x: Image, width: int, count: int) -> Image:
        for i in range(count):
            x = net.layer(x, width * (1 + i % 2), 1 + 2 * (i % 2), "leaky")
        return x

    def merge_up(coarse: Image, fine: Image, width: int) -> Image:
        coarse = net.upsample(net.layer(coarse, width, 1, "leaky"))
        return alternate(net.join(net.layer(fine, width, 1, "leaky"), coarse), width, 5)

    x = stage(stage(net.layer(x, 32, 3, "mish"), 64, 64, 1), 128, 64, 2)
    fine = stage(x, 256, 128, 8)
    middle = stage(fine, 512, 256, 8)
    x = pyramid = alternate(stage(middle, 1024, 512, 4), 512, 3)
    for k in (5, 9, 13):
        pyramid = net.join(net.pool(x, k), pyramid)
    coarse = alternate(pyramid, 512, 3)
    middle = merge_up(coarse, middle, 256)
    x = merge_up(middle, fine, 128)
    heads = [net.head(net.layer(x, 256, 3, "leaky"))]
    for width, earlier in ((256, middle), (512, coarse)):
        x = alternate(net.join(net.layer(x, width, 3, "leaky", stride=2), earlier), width, 5)
        heads.append(net.head(net.layer(x, 2 * width, 3, "leaky")))
    return heads


@dataclass
class Named:
    name: str
    channels: int
    size: int


@dataclass
class Writer:
    parameters: dict[str, tuple[int, ...]] = field(default_factory=dict)
    bindings: list[str] = field(default_factory=list)

    def bind(self, expression: str, channels: int, size: int) -> Named:
        name = f"x{len(self.bindings)}"
        self.bindings.append(f"(val {name} {expression})")
        return Named(name, channels, size)

    def take(self, kind: str, *shape: int) -> str:
        name = f"{kind}-{len(self.bindings)}"
        self.parameters[name] = shape
        return name

    def layer(self, x: Named, filters: int, k: int, activation: str, stride: int = 1) -> Named:
        size = x.size // stride
        given = [self.take("weights", filters, x.channels, k, k)]
        given += [self.take(kind, filters) for kind in ("scale", "bias", "mean", "variance")]
        indices = f"{filters} {x.channels} {k} {k // 2} {stride} {size} {size}"
        call = f"(@layer _ ({indices}) {activation} {' '.join(given)} {x.name})"
        return self.bind(call, filters, size)

    def head(self, x: Named) -> Named:
        weights, bias = self.take("weights", OUTPUTS, x.channels, 1, 1), self.take("bias", OUTPUTS)
        indices = f"{OUTPUTS} {x.channels} 1 0 1 {x.size} {x.size}"
        planes = f"(f.+ {bias} (@convolve _ ({indices}) {weights} {x.name}))"
        return self.bind(f"(@by-pixel _ ({OUTPUTS} {x.size} {x.size}) {planes})", OUTPUTS, x.size)

    def add(self, x: Named, y: Named) -> Named:
        return self.bind(f"(f.+ {x.name} {y.name})", x.channels, x.size)

    def join(self, x: Named, y: Named) -> Named:
        indices = f"{x.channels} {y.channels} [{x.size} {x.size}]"
        call = f"(@append (Float) ({indices}) {x.name} {y.name})"
        return self.bind(call, x.channels + y.channels, x.size)

    def pool(self, x: Named, k: int) -> Named:
        call = f"(@max-pool _ ({k} {k // 2} {x.size} {x.size}) {x.name})"
        return self.bind(call, x.channels, x.size)

    def upsample(self, x: Named) -> Named:
        return self.bind(f"(@upsample _ ({x.size} {x.size}) {x.name})", x.channels, 2 * x.size)


def write(size: int) -> tuple[str, dict[str, tuple[int, ...]]]:
    """The program for images of a size that 32 divides, and the shapes of its parameters."""
    net = Writer({"image": (3, size, size)})
    first, *others = detect(net, Named("image", 3, size))
    result, rows = first.name, first.size**2
    for head in others:
        result = f"(@append (Float) ({rows} {head.size**2} [{OUTPUTS}]) {result} {head.name})"
        rows += head.size**2
    parameters = "".join(
        f"\n    ({name} [Float {' '.join(map(str, shape))}])"
        for name, shape in net.parameters.items()
    )
    bindings = "\n        ".join(net.bindings)
    layers = (Path(__file__).parent / "network" / "layers.remora").read_text(encoding="utf-8")
    return (
        f"{layers}\n(entry (main{parameters})\n  (let ({bindings})\n    {result}))\n",
        net.parameters,
    )


@dataclass
class Computer:
    given: Iterator[Array]

    def convolve(self, x: Array, stride: int) -> Array:
        weights = next(self.given)
        filters, channels, k, _ = weights.shape
        size = x.shape[1] // stride
        if k > 1:
            padded = np.pad(x, ((0, 0), (k // 2, k // 2), (k // 2, k // 2)))
            windows = np.lib.stride_tricks.sliding_window_view(padded, (k, k), axis=(1, 2))
            x = windows[:, ::stride, ::stride].transpose(0, 3, 4, 1, 2)
        product: Array = weights.reshape(filters, -1) @ x.reshape(channels * k * k, -1)
        return product.reshape(filters, size, size)

    def layer(self, x: Array, filters: int, k: int, activation: str, stride: int = 1) -> Array:
        x = self.convolve(x, stride)
        scale, bias, mean, variance = (next(self.given)[:, None, None] for _ in range(4))
        x -= mean
        x *= scale / np.sqrt(variance + 1e-5)
        x += bias
        if activation == "mish":
            x *= np.tanh(np.log(1 + np.exp(x)))
        else:
            np.maximum(x, 0.1 * x, out=x)
        return x

    def head(self, x: Array) -> Array:
        planes: Array = self.convolve(x, 1) + next(self.given)[:, None, None]
        return planes.reshape(OUTPUTS, -1).T

    def add(self, x: Array, y: Array) -> Array:
        return np.asarray(x + y)

    def join(self, x: Array, y: Array) -> Array:
        return np.concatenate([x, y])

    def pool(self, x: Array, k: int) -> Array:
        size = x.shape[1]
        x = np.pad(x, ((0, 0), (k // 2, k // 2), (k // 2, k // 2)), constant_values=-1e30)
        x = np.maximum.reduce([x[:, i : i + size] for i in range(k)])
        return np.asarray(np.maximum.reduce([x[:, :, i : i + size] for i in range(k)]))

    def upsample(self, x: Array) -> Array:
        return x.repeat(2, axis=1).repeat(2, axis=2)


@dataclass
class Tracer:
    """Images have their channels last, which is the order that XLA convolves fastest."""

    jax: Any
    given: Iterator[Array]

    def convolve(self, x: Any, stride: int) -> Any:
        weights = next(self.given)
        padding = [(weights.shape[2] // 2,) * 2] * 2
        return self.jax.lax.conv_general_dilated(
            x[None], weights, (stride, stride), padding, dimension_numbers=("NHWC", "OIHW", "NHWC")
        )[0]

    def layer(self, x: Any, filters: int, k: int, activation: str, stride: int = 1) -> Any:
        xp, x = self.jax.numpy, self.convolve(x, stride)
        scale, bias, mean, variance = (next(self.given) for _ in range(4))
        x = (x - mean) * (scale / xp.sqrt(variance + 1e-5)) + bias
        return x * xp.tanh(xp.log(1 + xp.exp(x))) if activation == "mish" else xp.maximum(x, x / 10)

    def head(self, x: Any) -> Any:
        return (self.convolve(x, 1) + next(self.given)).reshape(-1, OUTPUTS)

    def add(self, x: Any, y: Any) -> Any:
        return x + y

    def join(self, x: Any, y: Any) -> Any:
        return self.jax.numpy.concatenate([x, y], axis=2)

    def pool(self, x: Any, k: int) -> Any:
        for window in ((k, 1, 1), (1, k, 1)):
            x = self.jax.lax.reduce_window(x, -np.inf, self.jax.lax.max, window, (1, 1, 1), "SAME")
        return x

    def upsample(self, x: Any) -> Any:
        return x.repeat(2, axis=0).repeat(2, axis=1)


def make_inputs(rng: np.random.Generator, size: int) -> tuple[Array, ...]:
    def make(name: str, shape: tuple[int, ...]) -> Array:
        if name.startswith("weights"):
            # This keeps the activations near 1, layer after layer.
            bound = float(np.sqrt(4 / np.prod(shape[1:])))
            return uniform(rng, *shape, low=-bound, high=bound)
        centre = 1 if name.startswith(("scale", "variance")) else 0
        return uniform(rng, *shape, low=centre - 0.3, high=centre + 0.3)

    return tuple(make(name, shape) for name, shape in write(max(size // 32, 1) * 32)[1].items())


def compute(xp: Any, image: Array, *weights: Array) -> Array:
    return np.concatenate(detect(Computer(iter(weights)), image))


def trace(jax: Any, image: Array, *weights: Array) -> Any:
    return jax.numpy.concatenate(detect(Tracer(jax, iter(weights)), image.transpose(1, 2, 0)))


KERNELS = {
    "detector": Kernel(
        make_inputs, 608, compute, jax=trace, source=lambda args: write(args[0].shape[1])[0]
    )
}

if __name__ == "__main__":
    print(write(int(sys.argv[1]) if sys.argv[1:] else 608)[0], end="")
