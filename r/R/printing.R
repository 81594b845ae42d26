print.sparse_pca <- function(x, digits = 3, ...) {
  used <- x$rotation[rowSums(x$rotation != 0) > 0, , drop = FALSE]
  cat("Loadings of the ", nrow(used), " of ", nrow(x$rotation), " variables that are used:\n",
      sep = "")
  shown <- formatC(used, digits = digits, format = "f")
  shown[used == 0] <- "."
  print(shown, quote = FALSE, right = TRUE)
  cat("\n", verdicts(x), sep = "")
  invisible(x)
}

summary.sparse_pca <- function(object, ...) {
  shares <- object$adjusted_variance / if (object$total_variance > 0) object$total_variance else 1
  object$importance <- rbind(
    "Variables" = colSums(object$rotation != 0),
    "Standard deviation" = object$sdev,
    "Variance after deflation" = object$variance,
    "Upper bound" = object$upper_bound,
    "Proportion of Variance" = shares,
    "Cumulative Proportion" = cumsum(shares),
    "Reconstructed Proportion" = object$reconstructed_share
  )
  class(object) <- "summary.sparse_pca"
  object
}

print.summary.sparse_pca <- function(x, digits = 4, ...) {
  cat("Importance of components (proportions count nothing twice):\n")
  print(formatC(x$importance, digits = digits, format = "g"), quote = FALSE, right = TRUE)
  cat("\n", verdicts(x), sep = "")
  invisible(x)
}

verdicts <- function(fit) {
  open <- sprintf("variance %.5g, and none can pass %.5g; a larger effort may close the gap",
                  fit$variance, fit$upper_bound)
  lines <- paste0(colnames(fit$rotation), ": ", ifelse(fit$optimal, "proved optimal", open))
  if (!is.null(fit$like_noise)) lines <- paste0(lines, doubt(fit))
  if (sum(fit$n_missing) > 0) {
    lines <- c(lines, sprintf("%d missing values (missing = \"%s\"); %d samples were used",
                              sum(fit$n_missing), fit$missing, fit$n_samples))
  }
  paste0(lines, "\n")
}

doubt <- function(choice) {
  ifelse(choice$like_noise, ", but no stronger than noise",
         ifelse(choice$at_limit, ", but k is the largest that was tried", ""))
}

print.choice_of_k <- function(x, digits = 4, ...) {
  print(data.frame(x[c("k", "held_out_variance", "standard_error")]), digits = digits,
        row.names = FALSE)
  cat("\nChosen: k = ", x$best_k, doubt(x), "\n", sep = "")
  invisible(x)
}

print.selection_frequency <- function(x, n = 30, ...) {
  cat("The share of", x$runs, "resamples that chose each variable:\n")
  print(utils::head(sort(x$frequency[x$frequency > 0], decreasing = TRUE), n))
  invisible(x)
}
