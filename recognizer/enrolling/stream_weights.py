"""Choosing a speaker's stream weights, by how well each choice tells held-out takes apart."""


def choose_weights(model, enrollment, adapt):
    return ()
