"""From the trained encoder to the 8-bit ONNX graph that a model stores."""

import logging
import warnings
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import torch
from onnxruntime.quantization import QuantType, quantize_dynamic

from recognizer.features.network import FRAMES_IN_A_STEP, NETWORK_FILTERS, Network
from recognizer.training.network.encoder import Encoder


def exported(encoder: Encoder) -> Network:
    example = torch.zeros(1, 8 * FRAMES_IN_A_STEP, NETWORK_FILTERS)
    with TemporaryDirectory() as folder, warnings.catch_warnings():
        exact, small = Path(folder, "exact.onnx"), Path(folder, "small.onnx")
        warnings.simplefilter("ignore")
        # The newer exporter writes the source's paths into the graph.
        torch.onnx.export(
            encoder,
            (example,),
            exact,
            input_names=["log_mel"],
            dynamic_axes={"log_mel": {1: "frames"}},
            opset_version=17,
            dynamo=False,
        )
        # The quantiser gives its advice to the root logger, and would leave a handler there.
        handlers = logging.root.handlers[:]
        logging.disable(logging.WARNING)
        try:
            # With all 8 bits, the sums would overflow on processors without VNNI.
            quantize_dynamic(
                exact, small, ["MatMul"], True, reduce_range=True, weight_type=QuantType.QInt8
            )
        finally:
            logging.disable(logging.NOTSET)
            logging.root.handlers = handlers
        return Network(np.frombuffer(small.read_bytes(), np.uint8))
