# Times survival::survreg on saved arrays, and prints JSON. The arguments are those of peers.py.
library(survival)

given <- commandArgs(trailingOnly = TRUE)
rows <- matrix(readBin(given[2], "double", file.size(given[2]) / 8), ncol = as.integer(given[3]))
age <- rows[, 1]
failed <- is.finite(rows[, 2])

arrhenius <- function(failed) {
  x <- 1 / (8.617333262e-5 * (rows[, 3] + 273.15))
  fit <- survreg(Surv(age, failed) ~ x)
  c(1 / fit$scale, coef(fit)[2])
}

work <- switch(given[1],
  survival = function() {
    fit <- survreg(Surv(age, failed) ~ 1)
    c(1 / fit$scale, exp(coef(fit)))
  },
  arrhenius_survival = function() arrhenius(failed),
  modes_survival = function() c(arrhenius(failed & rows[, 4] == 1), arrhenius(failed & rows[, 4] == 2))
)

answer <- work()
times <- c()
while (sum(times) < 2) {
  start <- Sys.time()
  work()
  times <- c(times, as.numeric(Sys.time() - start, units = "secs"))
}
cat(sprintf(
  '{"seconds": %.9f, "answer": [%s], "version": "%s"}\n',
  median(times), paste(answer, collapse = ", "), packageVersion("survival")
))
