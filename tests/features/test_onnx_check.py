from pathlib import Path

import numpy as np
import pytest

from recognizer.files.archive import archive_bytes, open_archive

onnx = pytest.importorskip("onnx")
STORED = open_archive(Path(__file__).parents[1] / "stored" / "format-2.model", "model", 2)


def outside(tensor):
    tensor.ClearField("raw_data")
    tensor.data_location = onnx.TensorProto.EXTERNAL
    tensor.external_data.add(key="location", value="weights.bin")


def constant_of(model):
    return next(node for node in model.graph.node if node.op_type == "Constant").attribute[0]


FAULTS = {
    "external weights": (lambda m: outside(m.graph.initializer[0]), "names another file"),
    "external constant": (lambda m: outside(constant_of(m).t), "names another file"),
    "operator": (lambda m: setattr(m.graph.node[0], "op_type", "Loop"), "unknown operator 'Loop'"),
    "domain": (lambda m: setattr(m.graph.node[0], "domain", "x.y"), "unknown operator 'x.y'"),
    "inner graph": (lambda m: constant_of(m).g.node.add(op_type="Add"), "parts that are not run"),
    "function": (lambda m: m.functions.add(name="Add"), "parts that are not run"),
    "sparse": (lambda m: outside(m.graph.sparse_initializer.add().values), "parts that are not"),
}


@pytest.mark.parametrize("fault", FAULTS)
def test_a_graph_that_reaches_outside_itself_is_never_run(fault, isoword, tmp_path, monkeypatch):
    graph, (spoil, message) = (
        onnx.load_from_string(STORED.arrays["network"].tobytes()),
        FAULTS[fault],
    )
    spoil(graph)
    arrays = {**STORED.arrays, "network": np.frombuffer(graph.SerializeToString(), np.uint8)}
    (tmp_path / "m").write_bytes(archive_bytes("model", 2, STORED.header, arrays))
    monkeypatch.setattr("onnxruntime.InferenceSession", None)
    ran = isoword("info", tmp_path / "m")
    assert ran.code == 1 and len(ran.messages) == 1 and message in ran.err
