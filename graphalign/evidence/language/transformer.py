"""ESM-2's encoder (Lin et al. 2023), written as a graph for ONNX Runtime.

Its dense layers multiply small whole numbers, which takes half the time of floats or less. One call
takes one thread, so its result depends on nothing but its sequence and the kind of processor.
"""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from graphalign.algorithms.arrays import Floats, Integers, windows_along
from graphalign.errors import require_extra
from graphalign.runtime.workers import Workers

EXTRA = "language-model"
VOCABULARY = "LAGVSERTIDPKQNFYMHWCXBUZO"
START, END, FIRST_LETTER = 0, 2, 4  # tokens
HEADS, POSITIONS = 20, 1024
UNMASKED = 0.88  # the share of its tokens that the model saw in training, which it scales by
MOST_WEIGHT = 63  # with more, a sum of two products overflows on processors without VNNI
WINDOW, MARGIN = 640, 48  # attention costs the square of a window. Its margins only give context.

Tensors = Callable[[str], Floats]


class Transformer:
    """Gives the states after some layers, each standardised, or else a linear map of them."""

    def __init__(
        self, tensors: Tensors, layers: Sequence[int], mapping: Floats | None, exact: bool = False
    ) -> None:
        """The last row of a map is its constant. If `exact`, the layers multiply floats."""
        runtime = require_extra("onnxruntime", EXTRA)
        runtime.disable_telemetry_events()
        options = runtime.SessionOptions()
        options.intra_op_num_threads, options.log_severity_level = 1, 3
        encoder = _Encoder(tensors, exact).serialised(layers, mapping)
        self._session = runtime.InferenceSession(encoder, options, ["CPUExecutionProvider"])

    def described(self, sequences: Sequence[str], workers: Workers) -> list[Floats]:
        """Return a row for each letter of each. Long sequences are read in windows."""
        windows = [windows_along(len(letters), WINDOW, MARGIN) for letters in sequences]
        tasks = [
            (letters[seen], kept)
            for letters, own in zip(sequences, windows, strict=True)
            for seen, kept in own
        ]
        parts = iter(workers.map(lambda task: self._read(task[0])[task[1]], tasks, "embedding"))
        return [np.concatenate([next(parts) for _ in own]) for own in windows]

    def _read(self, letters: str) -> Floats:
        known = (letter if letter in VOCABULARY else "X" for letter in letters.upper())
        tokens = [START, *(FIRST_LETTER + VOCABULARY.index(letter) for letter in known), END]
        return np.asarray(self._session.run(None, {"tokens": np.array([tokens])})[0][0, 1:-1])


class _Encoder:
    """Builds the graph. A value in it is known by its name."""

    def __init__(self, tensors: Tensors, exact: bool) -> None:
        self._onnx, self._tensors, self._exact = require_extra("onnx", EXTRA), tensors, exact
        helper = self._onnx.helper
        tokens = helper.make_tensor_value_info("tokens", self._onnx.TensorProto.INT64, [1, None])
        self._model = helper.make_model(
            helper.make_graph([], "encoder", [tokens], []),
            opset_imports=[helper.make_opsetid("", 18), helper.make_opsetid("com.microsoft", 1)],
            ir_version=9,
        )

    def serialised(self, layers: Sequence[int], mapping: Floats | None) -> bytes:
        embeddings = self._tensors("embeddings.word_embeddings.weight") * np.float32(UNMASKED)
        width = embeddings.shape[1]
        angles = np.outer(range(POSITIONS), 1e4 ** -np.arange(0, 1, 2 * HEADS / width)[:, None])
        turns = [self._constant(np.float32(turn(angles))) for turn in (np.cos, np.sin)]
        states = [self._apply("Gather", embeddings, "tokens")]
        for layer in range(max(layers)):
            states.append(self._layer(states[-1], f"encoder.layer.{layer}", width, turns))
        ones = np.ones(width, np.float32)
        taken = [self._apply("LayerNormalization", states[layer], ones) for layer in layers]
        output = self._apply("Concat", *taken, axis=2)
        if mapping is not None:
            output = self._apply("Add", self._apply("MatMul", output, mapping[:-1]), mapping[-1])
        self._model.graph.output.add(name=output)
        return bytes(self._model.SerializeToString())

    def _layer(self, state: str, name: str, width: int, turns: list[str]) -> str:
        parts = (f"{name}.attention.self.{part}" for part in ("query", "key", "value"))
        all_three = self._dense(self._normalised(state, f"{name}.attention.LayerNorm"), *parts)
        query, key, value = (
            self._apply("Slice", all_three, *np.array([[start], [start + width], [2]]))
            for start in range(0, 3 * width, width)
        )
        query, key = (
            self._fused("RotaryEmbedding", each, np.zeros(1, np.int64), *turns)
            for each in (query, key)
        )
        attended = self._fused("MultiHeadAttention", query, key, value, num_heads=HEADS)
        state = self._apply("Add", state, self._dense(attended, f"{name}.attention.output.dense"))
        normalised = self._normalised(state, f"{name}.LayerNorm")
        inner = self._fused("Gelu", self._dense(normalised, f"{name}.intermediate.dense"))
        return self._apply("Add", state, self._dense(inner, f"{name}.output.dense"))

    def _normalised(self, state: str, name: str) -> str:
        return self._apply("LayerNormalization", state, *self._weight_and_bias(name))

    def _dense(self, state: str, *names: str) -> str:
        weight, bias = map(np.concatenate, zip(*map(self._weight_and_bias, names), strict=True))
        if self._exact:
            return self._apply("Add", self._apply("MatMul", state, weight.T), bias)
        unit = np.maximum(np.abs(weight).max(axis=1), np.float32(1e-9)) / np.float32(MOST_WEIGHT)
        whole, zeros = np.rint(weight.T / unit).astype(np.int8), np.zeros(len(unit), np.int8)
        return self._fused("DynamicQuantizeMatMul", state, whole, unit, zeros, bias)

    def _weight_and_bias(self, name: str) -> tuple[Floats, Floats]:
        return self._tensors(f"{name}.weight"), self._tensors(f"{name}.bias")

    def _fused(self, operator: str, *inputs: str | Floats | Integers, **attributes: Any) -> str:
        return self._apply(operator, *inputs, domain="com.microsoft", **attributes)

    def _apply(self, operator: str, *inputs: str | Floats | Integers, **attributes: Any) -> str:
        nodes = self._model.graph.node
        names = [each if isinstance(each, str) else self._constant(each) for each in inputs]
        output = f"value {len(nodes)}"
        nodes.append(self._onnx.helper.make_node(operator, names, [output], **attributes))
        return output

    def _constant(self, array: Any) -> str:
        constants = self._model.graph.initializer
        name = f"constant {len(constants)}"
        constants.append(self._onnx.numpy_helper.from_array(array, name))
        return name
