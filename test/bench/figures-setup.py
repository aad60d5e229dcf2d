# The names that each kind of figure in figures.txt and more-figures.txt may use, besides `sns` for seaborn.
import os, warnings, numpy as np, pandas as pd, matplotlib as mpl, matplotlib.pyplot as plt

warnings.simplefilter("ignore")
pick = lambda name, usual, other: other if os.environ.get("CHANGED") == name else usual
D, T, S = pick("datum", 3, 4), pick("text", "accuracy 0.97", "accuracy 0.12"), pick("style", 1, 2)
C, MAP = pick("colour", ("r", "viridis"), ("g", "magma"))
R = np.random.default_rng(1).random((9, 20))
X, Y = np.meshgrid(np.arange(-4.0, 5), np.arange(-4.0, 5))
Z = np.cos(X / 2) * np.sin(Y / 3)
F = pd.DataFrame({"a": [1, D, 2, 5, 6, 7], "b": [2, 1, 4, 3, 6, 5], "kind": list("xxxyyy")})
