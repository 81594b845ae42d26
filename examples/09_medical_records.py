# %% [markdown]
# # Diagnoses that go together
#
#     python 09_medical_records.py [icd9_diabetes130.csv.gz]
#
# The records are from Strack et al. (2014), published as "Diabetes 130-US hospitals" in the UCI
# repository; docs/data.md gives their layout. Without the path they are simulated.

# %%
import csv

import numpy as np
from course import path_argument

import dspca

records = path_argument(1)
if records is None:
    print("No path was given, so these records are simulated.")
    descriptions = {
        "250": "diabetes",
        "276": "fluid balance",
        "403": "hypertensive kidney disease",
        "414": "ischaemic heart disease",
        "427": "dysrhythmia",
        "428": "heart failure",
        "491": "chronic bronchitis",
        "585": "chronic kidney disease",
    }
    codes, random = [*descriptions, *map(str, range(700, 740))], np.random.default_rng(0)
    rates = np.full((3000, len(codes)), 0.1)
    rates[:, [3, 4, 5, 6]] += (random.random((3000, 1)) < 0.3) * np.array([2, 2, 3, 1])
    rates[:, [0, 1, 2, 7]] += (random.random((3000, 1)) < 0.2) * np.array([2, 1, 2, 2])
    records = [
        (p, codes[c]) for (p, c), n in np.ndenumerate(random.poisson(rates)) for _ in range(n)
    ]
else:
    listing, descriptions = records.with_name("icd9_categories.csv"), {}
    if listing.exists():
        with listing.open(encoding="utf-8-sig", newline="") as file:
            descriptions = {row["category"]: row["description"] for row in csv.DictReader(file)}

# %% [markdown]
# Count each patient's diagnoses by three-digit category. The matrix is sparse, and stays so.

# %%
cohort = dspca.diagnosis_matrix(records, categories=True, min_records=5)
counts, codes = cohort["counts"], cohort["codes"]
print(f"{counts.shape[0]:,} patients, {counts.shape[1]} categories")

# %% [markdown]
# Look at everyone, and then at the patients who have a given diagnosis.

# %%
groups = {"everyone": counts}
for code in {"428", "585"}.intersection(codes):
    groups[f"patients with {code}"] = counts[counts[:, [codes.index(code)]].nonzero()[0]]
for name, group in sorted(groups.items()):
    result = dspca.sparse_pca(group, k=4, n_components=2, method="cvx", feature_names=codes)
    print(f"\n{name} ({group.shape[0]:,})")
    for j, features in enumerate(result["features"]):
        variance, bound = result["variance"][j], result["upper_bound"][j]
        print(f"  component {j + 1}: variance {variance:.2f}, at most {bound:.2f}")
        for code in features:
            loading = result["loadings"][codes.index(code), j]
            print(f"    {loading:+.2f}  {code}  {descriptions.get(code, '')}")
