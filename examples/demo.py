"""Three components of the pitprops correlations, each proved the best possible."""

from course import save

import dspca

A, names = dspca.pitprops()
result = dspca.sparse_pca(A, k=[5, 2, 2], covariance=True, feature_names=names)
print(dspca.summary(result))
save(dspca.plot_loadings(result).figure, "pitprops")
