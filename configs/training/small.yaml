# The bundled `small` model, from LibriSpeech and Speech Commands.
front_end: {filters: 30, detail: 18, window_ms: 23}
lexicon: english
guess_words: true
held_out: 0.04
stages:
  # Monophones, and then rough triphones, good enough to cut the sentences well.
  - {stage: flat-start, words: 10000, repeats: 30}
  - {stage: baum-welch, iterations: 6}
  - {stage: baum-welch, iterations: 3, gaussians: 500, silence_gaussians: 24}
  - {stage: cut, share: 0.2, shortest_seconds: 0.8, copies_at_pauses: 0, repeats: 1000, plain: 1, abrupt: 0}
  - {stage: tie, states: 800, frames_per_state: 400, pause_distance: false}
  - {stage: baum-welch, iterations: 3, gaussians: 2400, silence_gaussians: 32, frames_per_gaussian: 100}
  - {stage: semi-tied, iterations: 1}
  # Every word, many times over: other speeds, voices, rooms and microphones.
  # Harsher warping, rooms and noise would blur words that are one sound apart.
  - stage: cut
    shortest_seconds: 0.25
    copies: 5
    copies_at_pauses: 3
    abrupt: 0.45
    augmentation: {vocal_tract: [0.92, 1.08], room: 0.25, noise: 0.4}
  - {stage: baum-welch, iterations: 1, hours: 3}
  - {stage: tie, states: 2400, frames_per_state: 4000, hours: 16}
  - {stage: baum-welch, iterations: 3, gaussians: 8000, hours: 8}
  - {stage: semi-tied, iterations: 1, hours: 10}
  # This gains most for its time. Boosted MMI and speaker-adaptive training gain nothing unadapted.
  - {stage: feature-correction, rounds: 14, round_hours: 6, layers: [448, 448, 448], hours: 40}
  - {stage: semi-tied, iterations: 2, hours: 12}
  - {stage: baum-welch, iterations: 3, gaussians: 18000, hours: 20}
  - {stage: voices, seconds: 60}
  - {stage: calibrate}
