# Opens the results that the first release left in an RDS file.
library(reticulate)
dspca <- import("dspca")
folder <- commandArgs(trailingOnly = TRUE)[1]
stored <- readRDS(file.path(folder, "results.rds"))
X <- read.csv(file.path(folder, "samples.csv"))
counts <- read.csv(file.path(folder, "counts.csv"))
near <- function(a, b) stopifnot(length(a) == length(b), max(abs(c(a) - c(b))) < 1e-10)

near(dspca$transform(stored$pca, X[5:1]), scale(X) %*% stored$pca$loadings)
near(dspca$transform(stored$single, X), scale(X, scale = FALSE) %*% stored$single$loadings)
near(dspca$transform(stored$cvx, X), scale(X, scale = FALSE) %*% c(stored$cvx$x))
near(dspca$transform(stored$corpus, counts), scale(log1p(counts), scale = FALSE) %*% stored$corpus$loadings)
for (result in stored[c("pca", "single", "path", "corpus")]) {
  text <- dspca$summary(result)
  stopifnot(grepl(result$features[[1]][1], text), grepl(signif(result$variance[1], 5), text))
}
for (result in stored) stopifnot(length(dspca$plot_loadings(result)$get_yticklabels()) > 0)
stopifnot(dspca$plot_path(stored$path)$get_ylabel() == "variance")
stopifnot(dspca$plot_scores(stored$pca, X)$get_xlabel() == "component 1")
stopifnot(dspca$plot_convergence(stored$bca)$get_xlabel() == "sweep")
stopifnot(dspca$plot_convergence(stored$cvx)$get_xlabel() == "epoch")
cat("all opened\n")
