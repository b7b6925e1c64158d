# The default model: scripts/preparation/rebuild_model runs this. It keeps the small model's tied states.
start: small
lexicon: english
guess_words: true
held_out: 0.04
stages:
  - {stage: align}
  - stage: network
    # Whisper-base learns less than the default encoder in the same processor time.
    outputs: 80  # more are a little better, but slow enrollment down
    rounds: 40
    batches: 2
    learning_rate: 0.00005  # at 0.0004 the pretrained layers forget, which costs 3 points
    output_factor: 64
    shares:
      learners-train: 0.27
      words-train: 0.1
      synthetic: 0.1  # helps with words that are one sound apart
      # Too many of a few command words, and it hears them in their neighbours: "off" as "up".
      # With none, even other commands lose 7 points.
      commands-train: 0.012
      more-commands-train: 0.01
    # No scene has all of a headset's faults at once. That would gain 4 points on a headset, but
    # lose up to 1.6 with accents and across a room.
  - {stage: scenes, seconds: 25, least_seconds: 15}
  - {stage: baum-welch, iterations: 2, shared_variance: 0.75}
  - {stage: voices, seconds: 20}
  - {stage: calibrate, decision: 1.3, faint: 0.011}
  - {stage: add-stream, model: small, weight: 0.195, link: true}
