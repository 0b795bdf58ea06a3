# stcmd's cross-fit steps, looped over glmnet. Prints the median seconds and the estimate.
# Arguments: data file, rows, controls, instruments (0 for logit), selection, repeats.
suppressMessages(library(glmnet))
args <- commandArgs(TRUE)
n <- as.integer(args[2]); p <- as.integer(args[3]); q <- as.integer(args[4])
data <- matrix(readBin(args[1], "double", n * (3 + p + q)), n)
folds <- data[, 1]; y <- data[, 2]; d <- data[, 3]
xz <- data[, -(1:3)]; x <- xz[, 1:p]

nonzero <- function(beta) which(as.vector(beta) != 0)

plugin_linear <- function(x, y, w) {
  n <- nrow(x); w <- w / sum(w)
  centred <- x - rep(drop(crossprod(x, w)), each = n)
  squared <- centred * centred
  sd <- sqrt(drop(crossprod(squared, w)))
  lambda <- 1.1 * qnorm(1 - 0.1 / log(max(dim(x))) / (2 * ncol(x))) / sqrt(n)
  chosen <- sort(order(-abs(drop(crossprod(centred, w * y))) / sd)[1:5]); s <- 0
  for (round in 1:15) {
    e <- lm.wfit(cbind(1, x[, chosen, drop = FALSE]), y, w)$residuals
    k <- sqrt(drop(crossprod(squared, w * e^2)) * n / (n - s)) / sd
    # glmnet rescales its penalty factors to mean 1.
    fit <- glmnet(x, y, weights = w, lambda = lambda * mean(k), penalty.factor = k)
    before <- chosen; chosen <- nonzero(fit$beta); s <- length(chosen)
    if (round > 1 && identical(before, chosen)) break
  }
  chosen
}

plugin_logit <- function(x, y) {
  n <- nrow(x)
  lambda <- 0.55 * qnorm(1 - 0.1 / log(max(dim(x))) / max(n, ncol(x) * log(n))) / sqrt(n)
  nonzero(glmnet(x, y, family = "binomial", lambda = lambda)$beta)
}

by_cv <- function(...) nonzero(coef(cv.glmnet(..., nfolds = 10), s = "lambda.min")[-1])
select_linear <- if (args[5] == "cv") function(x, y, w) by_cv(x, y, weights = w) else plugin_linear
select_logit <- if (args[5] == "cv") function(x, y) by_cv(x, y, family = "binomial") else plugin_logit

held_out_fit <- function(x, y, train, w = rep(1, sum(train))) {
  kept <- cbind(1, x[, select_linear(x[train, ], y[train], w), drop = FALSE])
  drop(kept[!train, , drop = FALSE] %*% lm.wfit(kept[train, , drop = FALSE], y[train], w)$coefficients)
}

out_of_fold <- function(x, y) {
  fitted <- numeric(n)
  for (k in unique(folds)) fitted[folds == k] <- held_out_fit(x, y, folds != k)
  fitted
}

xpoivregress <- function() {
  predicted <- out_of_fold(xz, d)
  m <- out_of_fold(x, predicted)
  sum((predicted - m) * (y - out_of_fold(x, y))) / sum((predicted - m) * (d - m))
}

xpologit <- function() {
  s <- z <- numeric(n); dx <- cbind(d, x)
  for (k in unique(folds)) {
    train <- folds != k
    kept <- cbind(1, x[, setdiff(select_logit(dx[train, ], y[train]), 1) - 1, drop = FALSE])
    refit <- glm.fit(cbind(d, kept)[train, ], y[train], family = binomial())
    s[!train] <- kept[!train, , drop = FALSE] %*% refit$coefficients[-1]
    mu <- refit$fitted.values
    z[!train] <- d[!train] - held_out_fit(x, d, train, mu * (1 - mu))
  }
  uniroot(function(a) sum(z * (y - plogis(d * a + s))), c(-2, 2), tol = 1e-10)$root
}

set.seed(1)
invisible(glmnet(x[1:200, 1:10], d[1:200]))  # warm-up
seconds <- replicate(as.integer(args[6]), system.time(
  estimate <<- if (q > 0) xpoivregress() else xpologit()
)[["elapsed"]])
cat(median(seconds), format(estimate, digits = 12), "\n")
