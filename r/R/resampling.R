choose_k <- function(x, k = NULL, folds = 5, seed = 0, scale. = FALSE, ...) {
  result <- call_python(as_numbers(x), k, folds = folds, seed = seed, scale = scale., ...,
                        .function = "choose_k")
  structure(result, class = "choice_of_k")
}

selection_frequency <- function(x, k, runs = 100, seed = 0, scale. = FALSE, ...) {
  x <- as_numbers(x)
  result <- call_python(x, k, runs = runs, seed = seed, scale = scale., feature_names = names_of(x),
                        ..., .function = "selection_frequency")
  names(result$frequency) <- names(result$selected) <- unlist(result$feature_names)
  result$feature_names <- NULL
  structure(result, class = "selection_frequency")
}
