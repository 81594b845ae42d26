# %% [markdown]
# # Topics of five words
#
#     python 07_text.py [docword.NAME.txt.gz [vocab.NAME.txt]]
#
# Any corpus in the format of the UCI Bag of Words collection will do, however long. Without a
# path this one is simulated: three topics among words of Zipf frequencies.

# %%
from itertools import zip_longest

import matplotlib.pyplot as plt
import numpy as np
from course import path_argument, save

import dspca

source, vocab, count = path_argument(1), path_argument(2), 5
if source is None:
    print("No path was given, so this corpus is simulated.")
    topics = "stock bond market share fund team game coach season score court judge trial jury law"
    vocab, count = topics.split() + [f"word{i}" for i in range(3000)], 3
    random = np.random.default_rng(0)
    about = np.repeat(random.random((2000, 3)) < [0.2, 0.15, 0.1], 5, axis=1)
    source = np.hstack(
        [random.poisson(4 * about), random.poisson(8 / np.arange(5, 3005), (2000, 3000))]
    )

# %% [markdown]
# One pass finds each word's variance, and a second the covariance of the words that are kept.

# %%
result = dspca.corpus_spca(source, k=5, n_components=count, vocab=vocab)
table = [
    ["topic", *range(1, count + 1)],
    *(["", *words] for words in zip_longest(*result["features"], fillvalue="")),
    ["variance", *(f"{value:.4f}" for value in result["variance"])],
    ["at most", *(f"{value:.4f}" for value in result["upper_bound"])],
]
for row in table:
    print("".join(f"{cell:<15}" for cell in row).rstrip())

# %% [markdown]
# A word can add no more to a topic than its own variance, and variances fall fast. That is why
# most words can be dropped, and the bound still covers them all.

# %%
variances = np.sort(result["word_variance"][result["word_variance"] > 0])[::-1]
figure, ax = plt.subplots()
ax.loglog(np.arange(1, len(variances) + 1), variances, label="words")
ax.axvline(result["n_kept"], color="C1", linestyle="--", label=f"the cut: {result['n_kept']} kept")
ax.set(xlabel="rank of the word", ylabel="variance of log(1 + count)")
ax.legend()
save(figure, "07_word_variances")
