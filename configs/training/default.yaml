# For a corpus of any size. The sizes here are upper limits: a state or a Gaussian is made only if
# it has enough frames, so a small corpus gets a small model.
stages:
  - {stage: flat-start}
  - {stage: baum-welch, iterations: 6}
  - {stage: baum-welch, iterations: 6, gaussians: 800, silence_gaussians: 32}
  - {stage: cut}
  - {stage: baum-welch, iterations: 2, hours: 2}
  - {stage: tie, states: 2000, hours: 10}
  - {stage: baum-welch, iterations: 4, gaussians: 8000, hours: 8}
  - {stage: semi-tied, iterations: 2, hours: 8}
  - {stage: baum-welch, iterations: 4, gaussians: 16000, hours: 20}
  - {stage: voices}
