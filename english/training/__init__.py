"""Fine-tunes the default English model. `english/train` runs it."""
