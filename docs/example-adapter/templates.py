"""An example adapter: each word gets a chain from its first take's hidden layers.

Run it to check it. The bundled `whole-word` adds copies, whitening and held-out takes.
"""

from dataclasses import dataclass

import numpy as np

from recognizer import check_adapter
from recognizer.plugin import Adapter, Steps, WordModels, background_of, flat_start


@dataclass(frozen=True)
class Templates(Adapter):
    adds_words = True  # so enrollment keeps clicks and other sounds for it

    def adapt(self, model, enrollment):
        if not model.is_first_stream:
            return Steps()
        words, chains, others = enrollment.by_word(), [], background_of(model)
        for first, *_ in words.values():
            length, (path,) = flat_start([model.front_end.power_spectrum(first.audio)])
            hidden = (first.hidden_layers(model) - others.centre) / others.scale
            chains.append([hidden[path == state].mean(axis=0) for state in range(length)])
        background = (others.states - others.centre) / others.scale
        return WordModels(
            words=tuple(words),
            lengths=np.array([len(chain) for chain in chains]),
            states=np.vstack(chains),
            room=background,
            background=background,
            centre=others.centre,
            scale=others.scale,
            nuisance=background[:0],
            usual_fits=np.full(len(words), 0.7),
            weights=np.full(len(words), 0.5),
        )


if __name__ == "__main__":
    check_adapter(Templates())
