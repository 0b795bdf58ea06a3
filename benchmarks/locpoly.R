# Rscript locpoly.R FILE ROWS BANDWIDTH POINTS
# FILE holds y and then x as doubles. Prints the median seconds, then the smooth at each point.
arguments <- commandArgs(trailingOnly = TRUE)
rows <- as.integer(arguments[2])
bandwidth <- as.numeric(arguments[3])
points <- as.integer(arguments[4])
data <- matrix(readBin(arguments[1], "double", 2 * rows), rows)
y <- data[, 1]
x <- data[, 2]

# About the default of 401 bins, placed so that every eighth is one of the points.
bins <- 8 * (points - 1) + 1
fit <- function() {
  KernSmooth::locpoly(x, y, degree = 1, bandwidth = bandwidth, gridsize = bins, range.x = range(x))
}
smooth <- fit()$y[seq(1, bins, by = 8)]
seconds <- median(replicate(5, system.time(fit())[["elapsed"]]))
cat(seconds, format(smooth, digits = 15), "\n")
