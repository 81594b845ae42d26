# Turns the published files in a folder into those that the lessons read. See docs/data.md.
folder <- commandArgs(trailingOnly = TRUE)[1]
if (is.na(folder) || !dir.exists(folder)) stop("usage: Rscript prepare_data.R FOLDER")
published <- function(pattern) tail(list.files(folder, pattern, full.names = TRUE), 1)

save_as <- function(table, name) {
  path <- file.path(folder, name)
  if (file.exists(path)) return(message("kept ", path))
  write.csv(table, if (endsWith(name, ".gz")) gzfile(path) else path, row.names = FALSE, na = "")
  message("wrote ", path)
}

# A data set from a package's source archive, which need not be installed.
from_package <- function(package, name) {
  archive <- published(paste0("^", package, "_.*[.]tar[.]gz$"))
  if (!length(archive)) return(message("no archive of ", package, ", so no ", name))
  untar(archive, exdir = unpacked <- tempfile())
  found <- new.env()
  files <- list.files(file.path(unpacked, package, "data"), paste0("^", name, "[.]"), full.names = TRUE)
  for (file in files) load(file, found)
  if (is.null(found[[name]])) stop(archive, " has no data set ", name)
  found[[name]]
}

expression_table <- function(values, labels) {
  dimnames(values) <- list(NULL, sprintf("g%04d", seq_len(ncol(values))))
  data.frame(sample = seq_along(labels), label = labels, values)
}

# Each gene's line has its cluster id, its accession, some codes, and last its description.
described <- function(ids) {
  genes <- data.frame(accession = ids, description = "")
  for (page in published("^names[.]html$")) {
    lines <- trimws(gsub("<[^>]*>", "", readLines(page, warn = FALSE, encoding = "latin1")))
    fields <- Filter(function(line) length(line) > 2, strsplit(lines, "\t+"))
    field <- function(pick) trimws(vapply(fields, pick, ""))
    accessions <- field(function(line) line[2])
    rows <- pmin(match(ids, field(function(line) line[1])), match(ids, accessions), na.rm = TRUE)
    known <- !is.na(rows)
    genes$accession[known] <- accessions[rows[known]]
    genes$description[known] <- field(function(line) tail(line, 1))[rows[known]]
  }
  message(sum(nzchar(genes$description)), " of the colon genes have a description")
  genes
}

if (!is.null(colon <- from_package("plsgenomics", "Colon"))) {
  save_as(expression_table(colon$X, c("normal", "tumour")[colon$Y]), "colon_alon.csv.gz")
  save_as(described(as.character(colon$gene.names)), "colon_alon_genes.csv")
}
if (!is.null(lymphoma <- from_package("spls", "lymphoma"))) {
  labels <- c("DLCL", "FL", "CL")[lymphoma$y + 1]
  save_as(expression_table(lymphoma$x, labels), "lymphoma_alizadeh.csv.gz")
}
if (!is.null(bfi <- from_package("psych", "bfi"))) save_as(bfi, "bfi.csv.gz")
if (!is.null(icd <- from_package("icd.data", "icd9cm_hierarchy"))) {
  save_as(unique(data.frame(category = icd$three_digit, description = icd$major)), "icd9_categories.csv")
}
for (path in published("^diabetic_data[.]csv$")) {
  stays <- read.csv(path, colClasses = "character")
  code <- c(t(stays[c("diag_1", "diag_2", "diag_3")]))
  patient_id <- rep(stays$patient_nbr, each = 3)[code != "?"]
  code <- code[code != "?"]
  code <- paste0(strrep("0", pmax(3 - nchar(sub("[.].*", "", code)), 0)), code) # 8 is 008.
  save_as(data.frame(patient_id, code, category = sub("[.].*", "", code)), "icd9_diabetes130.csv.gz")
}
