"""
9. Diagnoses that go together
=============================

**Which few diagnoses set patients apart?** ::

    python 09_medical_records.py [icd9_diabetes130.csv.gz]

Each record gives a patient and a diagnosis, as an ICD-9 code, whose first three digits are its
*category*. The records are from Strack et al. (2014), of patients with diabetes in 130 hospitals.
Without them the lesson simulates some, and the text, which is about the real ones, does not apply.
"""

import csv
from textwrap import shorten

import numpy as np
from course import real_data, save

import dspca

records = path = real_data(1, "icd9_diabetes130.csv.gz")
if path is None:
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

# %%
# Count each patient's diagnoses by category. The patients are the samples and the categories the
# variables. Most counts are zero, and the matrix stores only the others.

cohort = dspca.diagnosis_matrix(records, categories=True, min_records=5)
counts, codes = cohort["counts"], cohort["codes"]
names = [f"{code}  {shorten(descriptions.get(code, ''), 40)}" for code in codes]
print(f"{counts.shape[0]:,} patients, {counts.shape[1]} categories")

result = dspca.sparse_pca(counts, k=4, n_components=3, feature_names=names)
print(*(features[0] for features in result["features"]), sep="\n")
ax = dspca.plot_loadings(result)
ax.figure.set_figwidth(8.5)
save(ax.figure, "09_loadings", simulated=path is None)

# %%
# The three components are diabetes itself, heart failure and kidney disease, each with diagnoses
# that come with it. One common diagnosis leads each, since counts vary most where they are largest.
#
# Exercises
# ---------
# 1. What goes with chronic kidney disease, 585? Fit only the patients who have it.
# 2. What changes if every category is scaled to variance 1?
#
# Solutions
# ---------
# Hypertensive kidney disease, 403, goes with it. Scaled, a rare category weighs as much as a common
# one, so the component is a few injuries and poisonings that a handful of patients share.

patients = counts[:, [codes.index("585")]].nonzero()[0]
print(dspca.sparse_pca(counts[patients], 4, feature_names=names)["features"][0])
print(dspca.sparse_pca(counts, 4, scale=True, feature_names=names)["features"][0])
