\name{dspca_available}
\alias{dspca_available}
\title{Whether the Python Side Is There}
\description{
Fits need the Python package \code{dspca-toolbox}. It is looked for in the Python that
\code{RETICULATE_PYTHON} names, or else in the virtual environment \code{r-dspca}, which
\command{make r} creates in a checkout. If it cannot be used, any fit says why and what to do.
}
\usage{dspca_available()}
\value{\code{TRUE} or \code{FALSE}.}
\examples{dspca_available()}
