# Calls every public function as an R user would, and checks the numbers against R's own.
library(reticulate)
library(Matrix)
dspca <- import("dspca")
near <- function(a, b, tol = 1e-6) stopifnot(length(a) == length(b), max(abs(c(a) - c(b))) < tol)
refused <- function(call, pattern) {
  message <- tryCatch({ force(call); "no error" }, error = conditionMessage)
  if (!grepl(pattern, message)) stop("expected '", pattern, "' but got: ", message)
}
top <- function(M) eigen(M, symmetric = TRUE)$values[1]

A <- cor(mtcars)
before <- A + 0
out <- dspca$DSPCA(A, 0.5, 1e-3, 3000, 0, 1, nargout = 5)
fast <- dspca$sdp_spca(A, 0.5)
stopifnot(is.list(fast), isTRUE(fast$converged), length(out) == 5, max(abs(fast$U)) <= 0.5)
near(top(A + fast$U), sum(A * fast$X) - 0.5 * sum(abs(fast$X)), 1e-5)
near(top(A + out[[1]]), fast$objective, 1e-2)
near(dspca$DSPCA(A, 0.5, 1e-3, 3000, 0, 1, out[[1]], out[[4]], out[[5]])[[3]], out[[3]], 1e-2)
ascent <- dspca$bca_spca(A, 0.5)
near(ascent$objective, fast$objective, 1e-2)
stopifnot(is.logical(ascent$kept))
near(dspca$PrimalDec(A, 11)[[3]], top(A))
stopifnot(identical(A, before))

best <- max(combn(11, 3, function(s) top(A[s, s])))
X <- as.matrix(mtcars)
for (data in list(mtcars, X, Matrix(X, sparse = TRUE))) {
  fit <- dspca$sparse_pca(data, 3, 2, scale = TRUE, feature_names = colnames(X))
  near(fit$variance[1], best)
  near(dspca$transform(fit, data), scale(X) %*% fit$loadings)
}
stopifnot(identical(fit$features, dspca$sparse_pca(mtcars, c(3, 3), scale = TRUE)$features))
stopifnot(is.character(fit$features[[1]]), grepl(fit$features[[1]][1], dspca$summary(fit)))
single <- dspca$sparse_pca(mtcars["mpg"], 1)
near(dspca$transform(single, mtcars), mtcars$mpg - mean(mtcars$mpg))
stopifnot(grepl("mpg", dspca$summary(single)))
near(dspca$sparse_pca(matrix(1:12, 4), 1)$variance, var(1:4))
near(dspca$sparse_pca(as.data.frame(A), 3, covariance = TRUE)$variance, best)
path <- dspca$sparse_pca_path(A, c(3, 11), covariance = TRUE)
near(path$variance, c(best, top(A)))

write.csv(mtcars, "cars.csv")
cars <- dspca$read_table("cars.csv")
near(cars$values, X)
stopifnot(identical(cars$row_names, rownames(X)), identical(cars$column_names, colnames(X)))

convex <- dspca$cvx_spca(scale(X), k = 4, seed = 3)
stopifnot(sum(convex$x != 0) == 4)
near(convex$lam, 2 * top(A) * 31 / 32)
near(dspca$cvx_spca_path(scale(X), c(convex$gamma, 0))$x[, 1], convex$x, 1e-4)

counts <- sparseMatrix(c(1, 1, 2, 2, 3), c(1, 2, 1, 2, 3), x = c(4, 3, 5, 2, 1), dims = c(4, 3))
topics <- dspca$corpus_spca(counts, 2, 1, vocab = c("gene", "cell", "the"))
near(topics$variance, top(cov(log1p(as.matrix(counts)))[1:2, 1:2]) * 3 / 4)
stopifnot(grepl("gene", dspca$summary(topics)), nrow(dspca$transform(topics, counts)) == 4)
invisible(writeMM(counts, "counts.mtx"))
near(dspca$corpus_spca("counts.mtx", 2, 1)$variance, topics$variance)
records <- data.frame(patient = c(7, 7, 9), code = factor(c("250.01", "25002", "V45")))
cohort <- dspca$diagnosis_matrix(records, categories = TRUE, min_records = 1)
near(cohort$counts$toarray(), matrix(c(2, 0, 0, 1), 2))
stopifnot(identical(cohort$patients, c("7", "9")))
near(dspca$sparse_pca(cohort$counts, 1)$variance, 2)

near(dspca$RandPartition(factor(c("a", "a", "b", "b")), c(1, 1, 1, 2)), 0.5)
stopifnot(dspca$CalculateRands(iris[1:4], 3, iris$Species, runs = 50, seed = 1) > 0.8)
near(dspca$separation(X[1:5, ], X[6, ]), sqrt(sum((colMeans(X[1:5, ]) - X[6, ])^2)))
near(top(dspca$pitprops()[[1]]), 4.218633)
invisible(py_capture_output(study <- dspca$PitpropsTest()))
near(study$k5$percent[1], 26.60, 0.01)
near(dspca$CardversusKPlots(3)[[2]]$mean[1], 1)

for (ax in list(dspca$plot_loadings(fit, component = 2), dspca$plot_loadings(convex), dspca$plot_path(path),
                dspca$plot_scores(fit, mtcars, factor(mtcars$cyl)), dspca$plot_convergence(ascent))) {
  stopifnot(nzchar(ax$get_xlabel()))
}

refused(dspca$sparse_pca(matrix(c(1, NA, 3, 4), 2), 1), "NA at row 2, column 1")
refused(dspca$sparse_pca(matrix(c(1L, NA, 3L, 4L), 2), 1), "NA.* at row 2, column 1")
refused(dspca$sparse_pca(data.frame(a = c(1L, NA, 2L), b = c(1, 2, 4)), 1), "NA.*2")
refused(dspca$sparse_pca(iris, 2), "Species")
refused(dspca$sparse_pca(X, 2.5), "whole number")
refused(dspca$sparse_pca(X, NA_integer_), "missing")
refused(dspca$sparse_pca(X, NA), "number")
refused(dspca$RandPartition(factor(c("a", NA)), 1:2), "missing label")
refused(dspca$RandPartition(c("a", NA), 1:2), "missing label")
refused(dspca$RandPartition(c(1L, NA), 1:2), "missing label")
cat("pandas", py_module_available("pandas"), "all passed\n")
