"""The random choices that make one case."""

import json
import random
from pathlib import Path

# From this seed on, a case is crowded with features and lightly loaded, to try many pairs of keys.
FIRST_CROWDED_SEED = 1_000_000
# From this one on, it is crowded in its model alone, and has few read-outs, which is quicker.
FIRST_LEAN_SEED = 2_000_000
# In the second half of each of those millions, a case has gravity too, and is restated.
FIRST_RESTATED = 500_000
COVER_FILES = {
    "sections": Path(__file__).with_name("cover.json"),
    "solids": Path(__file__).with_name("solid_cover.json"),
}


def stored_seeds(parts="sections"):
    """The seeds that try every pair of keys, each with what its last solve showed."""
    file = COVER_FILES[parts]
    stored = json.loads(file.read_text(encoding="utf-8")) if file.exists() else {}
    return {int(seed): entry for seed, entry in stored.items()}


class Dice(random.Random):
    """Random numbers that depend on the seed and the purpose alone."""

    def __init__(self, seed, purpose="case"):
        super().__init__(f"{purpose} {seed}")
        self.is_crowded = seed >= FIRST_CROWDED_SEED
        self.is_lean = seed >= FIRST_LEAN_SEED
        self.is_restated = self.is_crowded and seed % FIRST_CROWDED_SEED >= FIRST_RESTATED

    def chance(self, usual, crowded=None):
        """True with that probability, which may be another one in a crowded case."""
        if self.is_crowded and crowded == 0:
            return (
                False  # with no throw, so that a new feature leaves the crowded cases as they are
            )
        if self.is_crowded and crowded is not None:
            return self.random() < crowded
        return self.random() < usual

    def between(self, low, high):
        """A number of three digits, spread evenly on a logarithmic scale."""
        return float(f"{low * (high / low) ** self.random():.3g}")

    def weighted(self, weights):
        """One key of a mapping from choices to their weights."""
        return self.choices(list(weights), list(weights.values()))[0]

    def sign(self):
        return self.choice((-1, 1))
