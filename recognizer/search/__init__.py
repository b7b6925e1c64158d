"""Graphs of HMM states, and the algorithms that run on a graph and a matrix of scores."""
