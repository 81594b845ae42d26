# Tiny stand-ins for the published files, in the layout that their documentation gives.
archive <- function(package, name, value) {
  dir.create(file.path(package, "data"), recursive = TRUE)
  assign(name, value)
  save(list = name, file = file.path(package, "data", paste0(name, ".rda")))
  tar(paste0(package, "_1.0.tar.gz"), package, compression = "gzip")
}
archive("plsgenomics", "Colon", list(X = matrix(1:4, 2), Y = 2:1, gene.names = c("Hsa.1", "Hsa.2")))
archive("spls", "lymphoma", list(x = matrix(1:4 / 2, 2), y = c(0, 2)))
archive("psych", "bfi", data.frame(A1 = c(2, NA), A2 = 3:4))
writeLines(c("<pre>", "Hsa.2\tH2\tgene\t1\tDESMIN (HUMAN)", "</pre>"), "names.html")
writeLines(c("patient_nbr,diag_1,diag_2,diag_3", "7,250.83,8,?", "9,V27,428,428"), "diabetic_data.csv")
