"""Reading an ONNX graph: it is checked before it is run, since a model may come from anybody.

A graph can name files on the disk as its weights, and operators in other libraries. The `onnx`
package is large, so the few fields that matter are read here from the protocol buffer.
"""

import re
from collections.abc import Iterator

from recognizer.files.settings import require

# What PyTorch's exporter and the quantiser make of the encoder. All of them only compute.
_OPERATORS = frozenset(
    b"Add Cast Concat Constant ConstantOfShape Div DynamicQuantizeLinear Erf Gather Identity "
    b"LayerNormalization MatMul MatMulInteger Mul Pad Reshape Shape Slice Softmax Split Sqrt "
    b"Squeeze Sub Transpose Unsqueeze".split()
)
# For each message of onnx.proto, by their numbers: the fields that hold messages to look into,
_INNER = {
    "model": {7: "graph"},
    "graph": {1: "node", 5: "tensor"},
    "node": {5: "attribute"},
    "attribute": {5: "tensor", 10: "tensor"},
}
# and those that are refused: functions, inner graphs, sparse tensors and external data.
_REFUSED = {"model": {20, 25}, "graph": {15}, "attribute": {6, 11, 22, 23}}
_OPERATOR, _DOMAIN, _EXTERNAL_DATA, _DATA_LOCATION = 4, 7, 13, 14
_GRAPH, _NODE, _NODE_OUTPUT, _GRAPH_OUTPUT, _NAME = 7, 1, 2, 12, 1
_LAYER_SUM = re.compile(rb"/layers\.(\d+)/Add(_\d+)?_output_0")  # as PyTorch's exporter names it


def check_graph(data: memoryview, message: str = "model") -> None:
    """Raise ValueError unless the graph holds all its own weights, and only known operators."""
    # ONNX Runtime takes a file with this mark for another format, which nothing here has checked.
    require(message != "model" or data[4:8] != b"ORTM", "its network is not an ONNX graph")
    for number, value in _fields(data):
        require(number not in _REFUSED.get(message, ()), "its network has parts that are not run")
        if message == "tensor" and number in (_EXTERNAL_DATA, _DATA_LOCATION):
            require(value == 0, "its network names another file as its weights")
        if isinstance(value, int):
            continue
        if message == "node" and number in (_OPERATOR, _DOMAIN):
            known = _OPERATORS if number == _OPERATOR else (b"", b"ai.onnx")
            name = bytes(value[:40])
            require(name in known, f"its network has the unknown operator {str(name)[1:]}")
        elif inner := _INNER.get(message, {}).get(number):
            check_graph(value, inner)


def with_layer_outputs(graph: bytes) -> tuple[bytes, list[str]]:
    """The graph with each layer's last sum as a further output, and those outputs' names."""

    def inside(data: memoryview, wanted: int) -> list[memoryview]:
        return [v for n, v in _fields(data) if n == wanted and not isinstance(v, int)]

    nodes = [node for each in inside(memoryview(graph), _GRAPH) for node in inside(each, _NODE)]
    names = (bytes(name) for node in nodes for name in inside(node, _NODE_OUTPUT))
    last = {found[1]: found[0] for found in map(_LAYER_SUM.fullmatch, names) if found}
    outputs = b"".join(_field(_GRAPH_OUTPUT, _field(_NAME, name)) for name in last.values())
    # A message that comes twice is merged with itself, so the outputs need only be appended.
    return graph + _field(_GRAPH, outputs), [name.decode() for name in last.values()]


def _field(number: int, content: bytes) -> bytes:
    head, size = [number * 8 + 2], len(content)
    while size >= 128:
        head.append(size % 128 + 128)
        size //= 128
    return bytes([*head, size]) + content


def _fields(data: memoryview) -> Iterator[tuple[int, int | memoryview]]:
    place = 0

    def varint() -> int:
        nonlocal place
        value = 0
        for shift in range(0, 70, 7):
            value, place = value | (data[place] & 127) << shift, place + 1
            if data[place - 1] < 128:
                return value
        raise ValueError("its network is not an ONNX graph")

    while place < len(data):
        number, wire_type = divmod(varint(), 8)
        require(wire_type in (0, 1, 2, 5) and number < 2**29, "its network is not an ONNX graph")
        if wire_type == 0:
            yield number, varint()
        else:
            size = varint() if wire_type == 2 else 8 if wire_type == 1 else 4
            place += size
            yield number, data[place - size : place]
