# Sparse PCA of R's mtcars. Run with RETICULATE_PYTHON set to a Python that has dspca.
library(reticulate)
dspca <- import("dspca")

fit <- dspca$sparse_pca(mtcars, k = 3, n_components = 2, scale = TRUE)
cat(dspca$summary(fit), "\n")

path <- dspca$sparse_pca_path(mtcars, k = 1:11, scale = TRUE)
scores <- dspca$transform(fit, mtcars)
cylinders <- factor(mtcars$cyl)
cat("Rand index against the cylinders:", dspca$CalculateRands(scores, 3, cylinders, seed = 1), "\n")

dir.create("figures", showWarnings = FALSE)
png("figures/from_r.png", width = 1000, height = 450, res = 110)
par(mfrow = c(1, 2), mar = c(4.5, 4.5, 1, 1))
colours <- c("#0072B2", "#D55E00", "#009E73")
plot(path$k, path$upper_bound, type = "l", lty = 2, col = colours[2],
     xlab = "variables, k", ylab = "variance")
points(path$k, path$variance, pch = 16, col = colours[1])
legend("bottomright", c("upper bound", "found"), lty = c(2, NA), pch = c(NA, 16), col = colours[2:1])
plot(scores, col = colours[cylinders], pch = 14 + as.integer(cylinders),
     xlab = "component 1", ylab = "component 2")
legend("topleft", levels(cylinders), title = "cylinders", col = colours, pch = 15:17)
invisible(dev.off())
