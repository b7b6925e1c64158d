"""Starting the encoder from Whisper's published weights."""

from pathlib import Path

import torch
from safetensors import SafetensorError, safe_open

from recognizer.errors import TrainingError
from recognizer.features.network import NETWORK_FILTERS
from recognizer.training.network.encoder import Encoder

_FILE, _PREFIX = "model.safetensors", "model.encoder."


def pretrained_encoder(source: str, layers: int, fine_layers: int, outputs: int) -> Encoder:
    """`source` is a folder that holds model.safetensors, or a name on Hugging Face."""
    path = _find(source)
    try:
        with safe_open(path, "pt") as stored:
            names = [name for name in stored.keys() if name.startswith(_PREFIX)]  # noqa: SIM118
            weights = {name.removeprefix(_PREFIX): stored.get_tensor(name) for name in names}
        width = len(weights["conv1.bias"])
        encoder = Encoder(NETWORK_FILTERS, width, layers, fine_layers, outputs)
        _rearrange(weights, layers, encoder.embed_positions.num_embeddings)
        own = encoder.state_dict()
        new = {name: values for name, values in own.items() if "output" in name}
        encoder.load_state_dict({name: new[name] if name in new else weights[name] for name in own})
    except (OSError, SafetensorError, KeyError, RuntimeError):
        raise TrainingError(
            f"{source}: holds no Whisper encoder of {NETWORK_FILTERS} filters and {layers} layers"
        ) from None
    return encoder


def _rearrange(weights: dict[str, torch.Tensor], layers: int, positions: int) -> None:
    for name in ("conv1.weight", "conv2.weight"):
        weights[name] = weights[name].transpose(1, 2).flatten(1)
    weights["embed_positions.weight"] = weights["embed_positions.weight"][:positions]
    for layer in (f"layers.{number}." for number in range(layers)):
        weights[f"{layer}self_attn.k_proj.bias"] = 0 * weights[f"{layer}self_attn.q_proj.bias"]
        for kind in ("weight", "bias"):
            parts = [weights[f"{layer}self_attn.{part}_proj.{kind}"] for part in "qkv"]
            weights[f"{layer}qkv_proj.{kind}"] = torch.cat(parts)
            weights[f"{layer}out_proj.{kind}"] = weights[f"{layer}self_attn.out_proj.{kind}"]


def _find(source: str) -> Path:
    if Path(source).is_dir():
        return Path(source, _FILE)
    from huggingface_hub import hf_hub_download

    try:
        return Path(hf_hub_download(source, _FILE))
    except Exception as problem:  # the client's errors share no base class
        raise TrainingError(
            f"{source}: is no folder, and cannot be fetched from Hugging Face "
            f"({type(problem).__name__}); set `encoder` to a folder that holds {_FILE}"
        ) from None
